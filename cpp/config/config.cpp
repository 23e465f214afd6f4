#include "config.h"

#include "text.h"

namespace mdvsvm {
namespace {

[[noreturn]] void refuse_value(const Slot& slot, Text given) {
  throw BadSetting(MDVSVM_BAD_PROFILE, quote(slot.name) + " is out of range: it must be " +
                                           slot.rule.demand + ", not " + quote(given));
}

// False for NaN, too.
bool allows(const Slot& slot, double value) {
  const Rule& rule = slot.rule;
  if (value == rule.usual) return true;
  for (int i = 0; rule.among[i]; ++i) {
    if (value == (rule.is_word ? i : finite_number(rule.among[i]))) return true;
  }
  return !rule.among[0] && value >= rule.low && value <= rule.high &&
         (std::holds_alternative<double*>(slot.value) || value == std::floor(value));
}

const Slot* find_slot(const Slots& slots, Text name) {
  for (const Slot& slot : slots) {
    if (name == slot.name) return &slot;
  }
  return nullptr;
}

Slots slots_to_read(const Settings& settings) { return slots_of(const_cast<Settings&>(settings)); }

void require_arguments(bool are_given) {
  if (!are_given) throw BadSetting(MDVSVM_BAD_ARGUMENT, mdvsvm_status_text(MDVSVM_BAD_ARGUMENT));
}

}  // namespace

double Slot::number() const {
  return std::holds_alternative<int*>(value) ? *std::get<int*>(value) : *std::get<double*>(value);
}

void Slot::set(double number) const {
  if (is_text() || !allows(*this, number)) refuse_value(*this, number_text(number));
  if (std::holds_alternative<int*>(value)) {
    *std::get<int*>(value) = static_cast<int>(number);
  } else {
    *std::get<double*>(value) = number;
  }
  if (part) *part = 1;
}

void Slot::set(Text text) const {
  if (is_text()) {
    *std::get<std::string*>(value) = text;
    if (part) *part = 1;
    return;
  }
  std::optional<double> found;
  if (rule.is_word) {
    std::string word(trimmed(text));
    for (char& letter : word) letter += letter >= 'A' && letter <= 'Z' ? 'a' - 'A' : 0;
    for (int i = 0; rule.among[i]; ++i) {
      if (word == rule.among[i]) found = i;
    }
  } else {
    found = finite_number(trimmed(text));
  }
  if (!found) refuse_value(*this, text);
  set(*found);
}

const Slot& slot_named(const Slots& slots, Text name) {
  if (const Slot* slot = find_slot(slots, name)) return *slot;
  throw BadSetting(MDVSVM_BAD_ARGUMENT, quote(name) + " is no setting of this build: correct the " +
                                            "name, or build with a newer kit");
}

void check_settings(const Settings& settings) {
  const Slots slots = slots_to_read(settings);
  for (const Slot& slot : slots) {
    if (slot.is_text()) continue;
    if (!allows(slot, slot.number())) refuse_value(slot, number_text(slot.number()));
    for (const auto& by_class : settings.elevation) {
      for (const Elevation& cell : by_class) {
        const auto* member = std::get_if<double*>(&slot.value);
        if (member && *member == &cell.max_energy && cell.max_qstep > 1 &&
            cell.max_energy - cell.min_energy < kLeastEnergySpan) {
          throw BadSetting(MDVSVM_BAD_PROFILE, quote(slot.name) + " must be above min_energy");
        }
      }
    }
  }
}

Settings settings_of(const mdvsvm_profile& profile) {
  Settings settings;
  for (int i = 0; i < MDVSVM_SIZES * MDVSVM_CLASSES; ++i) {
    const int size = i / MDVSVM_CLASSES, kind = i % MDVSVM_CLASSES;
    // The energies of a cell that is off may be anything.
    if (const mdvsvm_elevation& given = profile.elevation[size][kind]; given.max_qstep != 1) {
      Elevation& cell = settings.elevation[size][kind];
      cell.min_energy = given.min_energy;
      cell.max_energy = given.max_energy;
      cell.max_qstep = given.max_qstep;
    }
    for (int term = 0; term < MDVSVM_TERMS; ++term) {
      settings.weights[size][kind].*kWeightOfTerm[term] = profile.weights[size][kind][term];
    }
  }
  settings.floor_elevation = profile.floor_elevation != 0;
  settings.mdv_knee = profile.mdv_knee;
  settings.centring = profile.centring;
  settings.max_offset = profile.max_offset;
  settings.jnd_strength = profile.jnd_strength;
  return settings;  // the group size is the caller's own matter
}

mdvsvm_profile profile_of(const Settings& s) {
  mdvsvm_profile profile = {{},         s.floor_elevation, {},           s.mdv_knee,
                            s.centring, s.max_offset,      s.group_size, s.jnd_strength};
  for (int i = 0; i < MDVSVM_SIZES * MDVSVM_CLASSES; ++i) {
    const int size = i / MDVSVM_CLASSES, kind = i % MDVSVM_CLASSES;
    const Elevation& cell = s.elevation[size][kind];
    profile.elevation[size][kind] = {cell.min_energy, cell.max_energy, cell.max_qstep};
    for (int term = 0; term < MDVSVM_TERMS; ++term) {
      profile.weights[size][kind][term] = s.weights[size][kind].*kWeightOfTerm[term];
    }
  }
  return profile;
}

}  // namespace mdvsvm

mdvsvm_status mdvsvm_config_create(const mdvsvm_config* start, mdvsvm_config** config) {
  if (!config) return MDVSVM_BAD_ARGUMENT;
  *config = nullptr;
  return mdvsvm::status_of([&] { *config = new mdvsvm_config(start ? *start : mdvsvm_config()); });
}

void mdvsvm_config_destroy(mdvsvm_config* config) { delete config; }

mdvsvm_status mdvsvm_config_set(mdvsvm_config* config, const char* name, const char* value,
                                char* error, size_t capacity) {
  using namespace mdvsvm;
  const auto set = [&] {
    require_arguments(config && name && value);
    slot_named(slots_of(config->settings), name).set(value);
  };
  return status_of(set, error, capacity);
}

mdvsvm_status mdvsvm_config_set_lines(mdvsvm_config* config, const char* lines, char* error,
                                      size_t capacity) {
  using namespace mdvsvm;
  const auto set = [&] {
    require_arguments(config && lines);
    const Slots slots = slots_of(config->settings);
    for (Text rest = lines; !rest.empty();) {
      Text line = take_line(rest);
      if (const Text name = take_word(line); !name.empty()) slot_named(slots, name).set(line);
    }
  };
  return status_of(set, error, capacity);
}

mdvsvm_status mdvsvm_config_number(const mdvsvm_config* config, const char* name, double* value) {
  if (!config || !name || !value) return MDVSVM_BAD_ARGUMENT;
  const mdvsvm::Slots slots = mdvsvm::slots_to_read(config->settings);
  const mdvsvm::Slot* slot = mdvsvm::find_slot(slots, name);
  if (!slot || slot->is_text()) return MDVSVM_BAD_ARGUMENT;
  *value = slot->number();
  return MDVSVM_OK;
}

const char* mdvsvm_config_text(const mdvsvm_config* config, const char* name) {
  if (!config || !name) return nullptr;
  const mdvsvm::Slots slots = mdvsvm::slots_to_read(config->settings);
  const mdvsvm::Slot* slot = mdvsvm::find_slot(slots, name);
  if (slot && slot->is_text()) return std::get<std::string*>(slot->value)->c_str();
  return slot && slot->rule.is_word ? slot->rule.among[static_cast<int>(slot->number())] : nullptr;
}
