// mdvsvm_host.h: the encoder's own options that a profile carries.
#include <cstring>

#include "config/text.h"
#include "host.h"

namespace mdvsvm {
namespace {

// A copy of an encoder's parameters, aligned as any of its members may need.
class Copy {
 public:
  Copy(const void* values, size_t size) : room_(size / sizeof(Cell) + 1) {
    std::memcpy(room_.data(), values, size);
  }
  void* values() { return room_.data(); }
  unsigned char operator[](size_t i) const {
    return room_[i / sizeof(Cell)].bytes[i % sizeof(Cell)];
  }

 private:
  struct alignas(16) Cell {
    unsigned char bytes[16];
  };
  std::vector<Cell> room_;
};

enum class Standing { kAsAsked, kAtDefault, kChanged };

// Only the encoder's parser knows where an option lies, so this watches which bytes it writes.
Standing standing_of(const Option& option, const Copy& given, const mdvsvm_parameters& parameters) {
  const Copy defaults(parameters.defaults, parameters.size);
  Copy from_given = given, from_defaults = defaults;
  for (Copy* copy : {&from_given, &from_defaults}) {
    if (parameters.parse(copy->values(), option.name.c_str(), option.value.c_str()) != 0) {
      throw BadSetting(MDVSVM_BAD_PROFILE, std::string(parameters.encoder) +
                                               " does not take the profile's option " +
                                               quote(option.name + "=" + option.value));
    }
  }
  bool differs = false, is_changed = false;
  for (size_t i = 0; i < parameters.size; ++i) {
    const bool is_written = from_given[i] != given[i] || from_defaults[i] != defaults[i];
    differs |= from_given[i] != given[i];
    is_changed |= is_written && given[i] != defaults[i];
  }
  return !differs ? Standing::kAsAsked : is_changed ? Standing::kChanged : Standing::kAtDefault;
}

std::vector<Option> options_in(Text rest) {
  std::vector<Option> options;
  while (!rest.empty()) {
    Text value = trimmed(take_until(rest, ":"));
    const Text name = take_word(value, "=");
    if (!name.empty())
      options.push_back({std::string(name), std::string(value.empty() ? "1" : value)});
  }
  return options;
}

}  // namespace

void read_options(mdvsvm_host& host) {
  constexpr Text kPart = "encoder_options.";
  Settings settings = host.settings();
  for (const Slot& slot : slots_of(settings)) {
    if (const Text name = slot.name; name.substr(0, kPart.size()) == kPart) {
      host.options.emplace(name.substr(kPart.size()),
                           options_in(*std::get<std::string*>(slot.value)));
    }
  }
}

}  // namespace mdvsvm

const char* mdvsvm_host_option(const mdvsvm_host* host, const char* encoder, size_t index,
                               const char** value) {
  if (!host || !encoder) return nullptr;
  const auto found = host->options.find(encoder);
  if (found == host->options.end() || index >= found->second.size()) return nullptr;
  if (value) *value = found->second[index].value.c_str();
  return found->second[index].name.c_str();
}

mdvsvm_status mdvsvm_host_apply_options(const mdvsvm_host* host,
                                        const mdvsvm_parameters* parameters, int warns) {
  using namespace mdvsvm;
  if (!host) return MDVSVM_OK;
  return logged(host, [&] {
    const bool is_whole = parameters && parameters->encoder && parameters->values &&
                          parameters->defaults && parameters->parse;
    throw_unless_ok(is_whole ? MDVSVM_OK : MDVSVM_BAD_ARGUMENT);
    const auto found = host->options.find(parameters->encoder);
    if (found == host->options.end()) return;
    const Copy given(parameters->values, parameters->size);
    for (const Option& option : found->second) {
      const char *name = option.name.c_str(), *value = option.value.c_str();
      const Standing standing = standing_of(option, given, *parameters);
      if (standing == Standing::kAtDefault && !mdvsvm_note_has(parameters->note, name)) {
        parameters->parse(parameters->values, name, value);
      } else if (standing != Standing::kAsAsked && warns) {
        mdvsvm_host_log(
            host, MDVSVM_LOG_WARNING,
            "the profile is made for %s=%s, but your own setting or your preset's stays", name,
            value);
      }
    }
  });
}

int mdvsvm_host_follows(const mdvsvm_host* host, const char* first_pass, int takes_offsets) {
  using mdvsvm::Text;
  constexpr Text kKey = " " MDVSVM_OPTION "=", kNone = "no masks";
  const Text all = first_pass ? first_pass : "", ours = host ? Text(host->label) : kNone;
  const size_t found = all.find(kKey);
  Text rest = found == Text::npos ? "" : all.substr(found + kKey.size(), 60);
  const Text theirs = rest.empty() ? kNone : mdvsvm::take_until(rest, " \r\n");
  const auto checksum = [](Text label) { return label.substr(label.find(':') + 1); };
  if (checksum(theirs) == checksum(ours)) return 1;
  const bool loses_map = takes_offsets && mdvsvm_host_uses(host, MDVSVM_USES_MAP);
  mdvsvm_host_log(host, loses_map ? MDVSVM_LOG_ERROR : MDVSVM_LOG_WARNING,
                  "the first pass had %.*s, and this one has %s: give both the same folder",
                  static_cast<int>(theirs.size()), theirs.data(), ours.data());
  return !loses_map;
}
