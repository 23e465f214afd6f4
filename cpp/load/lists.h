// The file scaling_lists.txt. x265 and HM read it themselves, and check next to nothing.
#pragma once

#include <cstdint>

#include "bad_file.h"

namespace mdvsvm {

struct ScalingList {
  uint8_t entries[64];
  int dc;
};

struct ScalingLists {
  ScalingList lists[4][2][3];  // by size from 4, intra or inter, and plane
};

// Throws BadFile.
ScalingLists read_lists(std::string_view text);

// The same, unless the value is a whole number in the range of a list's entries.
void check_list_entry(std::optional<double> value, Text written, Text list_name);

}  // namespace mdvsvm
