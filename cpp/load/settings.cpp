#include "settings.h"

#include <set>

#include "core/tables.h"
#include "lists.h"
#include "mdvsvm_load.h"

namespace mdvsvm {
namespace {

constexpr size_t kMostArrays = 1024;

std::vector<double> parse_numbers(Text line, Text name) {
  std::vector<double> values;
  while (!line.empty()) {
    const Text word = take_word(line);
    const std::optional<double> value = finite_number(word);
    if (!value) {
      throw BadFile("has " + quote(word) + " in " + quote(name) + ", which is not a number");
    }
    values.push_back(*value);
  }
  return values;
}

void check_version(Text line) {
  const bool has_mark = take_word(line) == "mdvsvm-load";
  if (!has_mark || line.empty() || line.find_first_not_of("0123456789") != line.npos ||
      line[0] == '0') {
    throw BadFile("does not begin with a line such as 'mdvsvm-load 1', in UTF-8: write it with "
                  "`mdvsvm export --load`");
  }
  if (parse_numbers(line, "mdvsvm-load")[0] > MDVSVM_LOAD_FORMAT_VERSION) {
    throw BadFile("has the format version " + quote(line) + ", newer than this build reads (" +
                  std::to_string(MDVSVM_LOAD_FORMAT_VERSION) + "): build with a newer kit");
  }
}

int feature_set_named(Text line) {
  const Text name = take_word(line);
  for (int code = 0; code < kFeatureSetCount; ++code) {
    const FeatureSet& set = kFeatureSets[code];
    if (name == set.name && line == std::to_string(set.version)) return code;
  }
  throw BadFile("wants the feature set " + quote(name) + ", version " + quote(line) +
                ", which this build lacks: build with a newer kit");
}

class Reader {
 public:
  explicit Reader(LoadSettings& found) : found_(found), slots_(slots_of(found.config.settings)) {}

  void read_line(Text line) {
    const Text key = take_word(line);
    if (key == "description") {
      found_.description = line;
    } else if (key == "feature_set") {
      found_.feature_set = feature_set_named(line);
    } else if (key == "lists") {
      if (line != "yes" && line != "no") throw BadFile("needs yes or no for 'lists'");
      found_.has_lists = line == "yes";
    } else if (key == "numbers") {
      const Text name = take_word(line);
      if (found_.numbers.size() == kMostArrays) throw BadFile("has too many arrays");
      if (!found_.numbers.emplace(name, parse_numbers(line, name)).second) {
        throw BadFile("has " + quote(name) + " twice");
      }
    } else if (!key.empty()) {
      once(slot_named(slots_, key)).set(line);
    }
  }

  void finish() {
    if (found_.feature_set < 0) throw BadFile("names no feature set");
    const Settings& settings = found_.config.settings;
    // No profile's file may ask for it, but the structure and mdvsvm_map have it.
    const bool has_groups_of_128 = *array("group_size", 1) == 128;
    for (const Slot& slot : slots_) {
      const Text name = slot.array;
      const bool may_lack = name.empty() || slot.part || name == "offsets_by_coding_unit";
      if (may_lack && (name.empty() || !found_.numbers.count(name))) continue;
      if (name == "group_size" && has_groups_of_128) continue;
      once(slot).set(array(name, length_of(name))[slot.position]);
    }
    check_settings(settings);
    found_.profile = profile_of(settings);
    if (has_groups_of_128) found_.profile.group_size = 128;
    if (settings.has_in_loop) check_loop_lists();
    if (settings.has_suppression) add_array("jnd_suppression");
  }

 private:
  const Slot& once(const Slot& slot) {
    if (!given_.insert(&slot).second) throw BadFile("has " + quote(slot.name) + " twice");
    return slot;
  }

  size_t length_of(Text name) const {
    return std::count_if(slots_.begin(), slots_.end(), [&](auto& s) { return name == s.array; });
  }

  const double* array(Text name, size_t count) const {
    const auto found = found_.numbers.find(name);
    if (found == found_.numbers.end() || found->second.size() != count) {
      throw BadFile("needs " + std::to_string(count) + " number(s) for " + quote(name));
    }
    return found->second.data();
  }

  // As in mdvsvm_loop_settings, where a list of 4x4 has room for 64 entries too.
  void check_loop_lists() const {
    const double *lists = array("loop_lists", 8 * 64), *dc = array("loop_dc", 8);
    for (int i = 0; i < 8 * 64; ++i) {
      if (i / 64 % 4 == 0 && i % 64 >= 16) continue;
      check_list_entry(lists[i], number_text(lists[i]), "loop_lists");
    }
    for (int i = 0; i < 8; ++i) check_list_entry(dc[i], number_text(dc[i]), "loop_dc");
  }

  // mdvsvm_bundle_numbers gives it, also where the file has its settings by name.
  void add_array(const char* name) {
    std::vector<double>& values = found_.numbers[name];
    values.resize(length_of(name));
    for (const Slot& slot : slots_) {
      if (Text(name) == slot.array) values[slot.position] = slot.number();
    }
  }

  LoadSettings& found_;
  const Slots slots_;
  std::set<const Slot*> given_;
};

}  // namespace

LoadSettings read_settings(std::string_view text, std::string_view further) try {
  text = without_byte_order_mark(text);
  check_version(take_line(text));
  LoadSettings settings;
  Reader reader(settings);
  for (Text line; (line = take_line(text)) != "end";) {
    if (text.empty()) throw BadFile("is cut off: its last line is not 'end'");
    reader.read_line(line);
  }
  if (text.find_first_not_of(" \t\r\n") != text.npos) throw BadFile("goes on after 'end'");
  for (further = without_byte_order_mark(further); !further.empty();) {
    reader.read_line(take_line(further));
  }
  reader.finish();
  return settings;
} catch (const BadSetting& fault) {
  throw BadFile(std::string("cannot be used: ") + fault.what());
}

}  // namespace mdvsvm
