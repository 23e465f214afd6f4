// A profile's settings by name. What they are is generated from the Python package's schema.
#pragma once

#include <array>
#include <stdexcept>
#include <string_view>
#include <variant>

#include "generated/settings.h"
#include "mdvsvm_config.h"

struct mdvsvm_config {
  mdvsvm::Settings settings;
};

namespace mdvsvm {

struct Rule {
  const char* demand;       // for messages: what a value must be
  double low, high, usual;  // the default may lie outside, where it means "none"
  bool is_word;             // then the value is a place in `among`
  const char* among[16];    // the only values allowed, unless the first is null
};

// One setting of one Settings.
struct Slot {
  const char* name;
  std::variant<double*, int*, std::string*> value;
  const Rule& rule;
  int* part;          // the switch that it turns on, or null
  const char* array;  // the load file's array that has a place for it, or ""
  size_t position;

  bool is_text() const { return std::holds_alternative<std::string*>(value); }
  double number() const;
  void set(double number) const;
  void set(std::string_view text) const;
};

using Slots = std::array<Slot, kSlotCount>;
Slots slots_of(Settings& settings);

// All below, and Slot::set, throw this. Its sentence names the setting.
struct BadSetting : std::invalid_argument {
  BadSetting(mdvsvm_status code, const std::string& cause)
      : std::invalid_argument(cause), status(code) {}
  mdvsvm_status status;
};

const Slot& slot_named(const Slots& slots, std::string_view name);

// For settings whose members were assigned, and for what must hold between two of them.
void check_settings(const Settings& settings);

// The structure of mdvsvm.h, which has room for the settings of its own release.
Settings settings_of(const mdvsvm_profile& profile);
mdvsvm_profile profile_of(const Settings& settings);

// Turns what `work` throws into a status, and into a sentence unless `error` is null.
template <class Work>
mdvsvm_status status_of(Work work, char* error = nullptr, size_t capacity = 0) {
  const auto finish = [&](mdvsvm_status status, std::string_view cause) {
    if (error && capacity) error[cause.copy(error, capacity - 1)] = '\0';
    return status;
  };
  try {
    work();
    return finish(MDVSVM_OK, "");
  } catch (const BadSetting& fault) {
    return finish(fault.status, fault.what());
  } catch (const std::exception&) {
    return finish(MDVSVM_NO_RESOURCES, mdvsvm_status_text(MDVSVM_NO_RESOURCES));
  }
}

}  // namespace mdvsvm
