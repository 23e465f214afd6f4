#include "lists.h"

#include "config/generated/settings.h"

namespace mdvsvm {
namespace {

// A label or a comment. The encoders skip those that they do not look for.
bool ends_entries(Text line) {
  const char first = line.empty() ? ' ' : line[0];
  return first == '#' || first == '/' || (first >= 'A' && first <= 'Z') ||
         (first >= 'a' && first <= 'z');
}

// Leaves `rest` at the line after the label's. Returns whether there is one.
bool skip_past(Text& rest, Text label) {
  while (!rest.empty()) {
    Text line = take_line(rest);
    if (take_word(line, " \t=") != label) continue;
    if (line.empty() || line == "=") return true;
    throw BadFile("has " + quote(line) + " on the line of " + quote(label) +
                  ", which an encoder would skip");
  }
  return false;
}

// x265 only ever reads on, while HM begins anew for each list.
void read_entries(Text file, Text& rest, const std::string& label, int count, uint8_t* entries) {
  if (!skip_past(rest, label)) throw BadFile("lacks " + quote(label) + ", or has it out of order");
  skip_past(file, label);
  if (skip_past(file, label)) throw BadFile("has " + quote(label) + " twice");
  int found = 0;
  for (Text ahead = rest; !ahead.empty(); rest = ahead) {
    Text line = take_line(ahead);
    if (ends_entries(line)) break;
    while (!line.empty()) {
      const Text word = take_word(line, ", \t");
      const bool is_digits = word.find_first_not_of("0123456789") == word.npos;
      const std::optional<double> value = is_digits ? finite_number(word) : std::nullopt;
      check_list_entry(value, word, label);
      if (found < count) entries[found] = static_cast<uint8_t>(*value);
      ++found;
    }
  }
  if (found != count) {
    throw BadFile("has " + std::to_string(found) + " entries in " + quote(label) + ", not " +
                  std::to_string(count));
  }
}

}  // namespace

void check_list_entry(std::optional<double> value, Text written, Text list_name) {
  if (value >= kLeastListEntry && value <= kMostListEntry && value == std::floor(*value)) return;
  throw BadFile("has " + quote(written) + " in " + quote(list_name) +
                ", whose entries must be whole numbers from " + std::to_string(kLeastListEntry) +
                " to " + std::to_string(kMostListEntry));
}

ScalingLists read_lists(std::string_view text) {
  constexpr const char* kModes[] = {"INTRA", "INTER"};
  constexpr const char* kPlanes[] = {"_LUMA", "_CHROMAU", "_CHROMAV"};
  ScalingLists found = {};
  Text rest = text = without_byte_order_mark(text);
  for (int size_index = 0; size_index < 4; ++size_index) {
    const std::string side = std::to_string(4 << size_index);
    for (int mode = 0; mode < 2; ++mode) {
      for (int plane = 0; plane < (size_index == 3 ? 1 : 3); ++plane) {
        const std::string label = kModes[mode] + side + "X" + side + kPlanes[plane];
        ScalingList& list = found.lists[size_index][mode][plane];
        read_entries(text, rest, label, size_index == 0 ? 16 : 64, list.entries);
        uint8_t dc = list.entries[0];
        if (size_index >= 2) read_entries(text, rest, label + "_DC", 1, &dc);
        list.dc = dc;
      }
    }
  }
  return found;
}

}  // namespace mdvsvm
