// What the kit's programs share: errors, arguments, masks, progress and an analyzer.
#pragma once

#include <chrono>
#include <cstdio>
#include <map>
#include <memory>
#include <sstream>
#include <stdexcept>
#include <string>
#include <vector>

#include "mdvsvm_exported.h"
#include "mdvsvm_load.h"
#include "y4m.h"

namespace mdvsvm {

template <class... Parts>
[[noreturn]] void fail(const Parts&... parts) {
  std::ostringstream message;
  (message << ... << parts);
  throw std::runtime_error(message.str());
}
[[noreturn]] void fail_with_errno(const std::string& file_name);
void check(mdvsvm_status status);

// -1 unless the text is one to `most_digits` digits.
int64_t whole_number(const std::string& text, size_t most_digits);
std::FILE* in_binary_mode(std::FILE* standard_stream);

struct Option {
  int least, most, value;  // where least equals most, a switch: it takes no number
  bool is_given = false;
  std::string folder = {};  // of --load, which every program has
};
using Options = std::map<std::string, Option>;

// The model and the profile: those compiled in, or else those of the folder given with --load.
struct Masks {
  Masks();
  explicit Masks(const std::string& folder);

  const mdvsvm_model* model = &mdvsvm_exported_model;
  const mdvsvm_classifier* classifier = nullptr;  // where there is no model
  const mdvsvm_config* config;
  int group_size = mdvsvm_exported_profile.group_size;
  const char* description = mdvsvm_exported_description;
  const char* scaling_lists = mdvsvm_exported_scaling_lists;  // the text; may be empty

  bool has_in_loop_settings() const;

 private:
  std::unique_ptr<mdvsvm_bundle, void (*)(mdvsvm_bundle*)> bundle_{nullptr, mdvsvm_unload};
  std::unique_ptr<mdvsvm_config, void (*)(mdvsvm_config*)> built_in_{nullptr, mdvsvm_config_destroy};
};

using Program = void (*)(const std::string& input, const std::string& output, const Options&,
                         const Masks&);

// All of main() for a program that takes IN, OUT and options. Returns the exit status.
int run_program(int argc, char** argv, const char* usage, Options options, Program program);

// Gives the frames that --frames allows, and says now and then how far it has come.
class FrameLoop {
 public:
  FrameLoop(Y4mReader& reader, const Option& frames) : reader_(reader), frames_(frames) {}
  bool next();

 private:
  Y4mReader& reader_;
  const Option frames_;
  std::chrono::steady_clock::time_point last_report_ = std::chrono::steady_clock::now();
};

struct QpMap {
  int columns, rows;
  std::vector<int8_t> offsets;
};

// Analyses the frames of a Y4M file. The masks must outlive it.
class Analyzer {
 public:
  Analyzer(const Masks& masks, const VideoFormat& format, int threads, int path = MDVSVM_PATH_BEST);

  void analyze(const void* luma);
  void skip_unused_energies() { check(mdvsvm_skip_unused_energies(analyzer_.get())); }
  QpMap map(int group_size) const;
  const mdvsvm_analyzer* get() const { return analyzer_.get(); }

 private:
  VideoFormat format_;
  std::unique_ptr<mdvsvm_analyzer, void (*)(mdvsvm_analyzer*)> analyzer_{nullptr, mdvsvm_destroy};
};

}  // namespace mdvsvm
