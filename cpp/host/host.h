// The state behind the public header's opaque host. A build defines MDVSVM_PART_* for its parts.
#pragma once

#include <list>
#include <map>
#include <memory>
#include <mutex>
#include <vector>

#include "config/config.h"
#include "mdvsvm_host.h"

namespace mdvsvm {

struct Option {
  std::string name, value;
};

}  // namespace mdvsvm

struct mdvsvm_host {
  // A part brings its own way to free what it made, so that a build without it links.
  template <class Object>
  using Owned = std::unique_ptr<Object, void (*)(Object*)>;

  mdvsvm_log_function log = nullptr;
  void* log_context = nullptr;
  unsigned uses = 0;
  std::string label;
  std::map<std::string, std::vector<mdvsvm::Option>, std::less<>> options;  // by encoder
  Owned<mdvsvm_bundle> bundle{nullptr, mdvsvm_unload};
  Owned<mdvsvm_loop> loop{nullptr, nullptr};
  std::mutex mutex;
  std::list<Owned<mdvsvm_analyzer>> idle, lent;

  const mdvsvm::Settings& settings() const { return mdvsvm_bundle_config(bundle.get())->settings; }
};

namespace mdvsvm {

void read_options(mdvsvm_host& host);

inline void throw_unless_ok(mdvsvm_status status) {
  if (status != MDVSVM_OK) throw BadSetting(status, mdvsvm_status_text(status));
}

// The status of `work`, which may throw. A failure is told to the encoder's log.
template <class Work>
mdvsvm_status logged(const mdvsvm_host* host, Work work) {
  char error[4096];
  const mdvsvm_status status = status_of(work, error, sizeof error);
  if (status != MDVSVM_OK) mdvsvm_host_log(host, MDVSVM_LOG_ERROR, "%s", error);
  return status;
}

}  // namespace mdvsvm
