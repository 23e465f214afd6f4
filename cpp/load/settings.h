// mdvsvm-load.txt, which mdvsvm/export/_load.py writes and docs/reference/formats.md describes.
#pragma once

#include <map>
#include <vector>

#include "bad_file.h"
#include "config/config.h"

namespace mdvsvm {

struct LoadSettings {
  std::string description;
  int feature_set = -1;
  bool has_lists = false;
  std::map<std::string, std::vector<double>, std::less<>> numbers;
  mdvsvm_config config;
  mdvsvm_profile profile = {};
};

// Throws BadFile.
LoadSettings read_settings(std::string_view text, std::string_view further_lines = {});

}  // namespace mdvsvm
