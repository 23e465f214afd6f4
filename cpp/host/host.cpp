// mdvsvm_host.h: opening a folder for an encoder, and talking to its log.
#include "host.h"

#include <cstdarg>
#include <cstdio>
#include <cstdlib>

#include "config/text.h"

namespace mdvsvm {
namespace {

constexpr struct {
  unsigned code;
  const char* name;
} kUses[] = {
    {MDVSVM_USES_LISTS, "scaling lists"},
    {MDVSVM_USES_MAP, "QP map"},
    {MDVSVM_USES_UNIT_OFFSETS, "offsets for each coding unit"},
    {MDVSVM_USES_LOOP, "in-loop settings"},
    {MDVSVM_USES_RDOQ, "weights in RDOQ"},
    {MDVSVM_USES_SUPPRESSION, "JND suppression"},
    {MDVSVM_USES_JND_DISTORTION, "JND distortion"},
    {MDVSVM_USES_EQUIVALENT_QP, "lambda from an equivalent QP"},
};

constexpr unsigned kBuiltUses = ~0u
#ifndef MDVSVM_PART_MAP
                                & ~unsigned{MDVSVM_USES_MAP}
#endif
#ifndef MDVSVM_PART_LOOP
                                & ~unsigned{MDVSVM_USES_LOOP}
#endif
#ifndef MDVSVM_PART_SUPPRESSION
                                & ~unsigned{MDVSVM_USES_SUPPRESSION}
#endif
;

bool has_offsets(const Settings& settings) {
  for (int i = 0; i < MDVSVM_SIZES * MDVSVM_CLASSES; ++i) {
    const int size = i / MDVSVM_CLASSES, block_class = i % MDVSVM_CLASSES;
    if (settings.elevation[size][block_class].max_qstep > 1) return true;
    for (const auto weight : kWeightOfTerm) {
      if (settings.weights[size][block_class].*weight != 0) return true;
    }
  }
  return settings.jnd_strength != 0;
}

unsigned uses_of(const mdvsvm_host& host) {
  const Settings& settings = host.settings();
  unsigned uses = 0;
  const auto add = [&uses](bool is_used, unsigned code) {
    uses |= is_used ? code : 0;
    return is_used;
  };
  add(mdvsvm_bundle_lists(host.bundle.get()), MDVSVM_USES_LISTS);
  if (add(has_offsets(settings), MDVSVM_USES_MAP)) {
    add(settings.offsets_by_coding_unit, MDVSVM_USES_UNIT_OFFSETS);
  }
  if (add(settings.has_in_loop, MDVSVM_USES_LOOP)) {
    for (const SliceSettings& slice : settings.in_loop) add(slice.rdoq > 0, MDVSVM_USES_RDOQ);
  }
  if (add(settings.has_suppression, MDVSVM_USES_SUPPRESSION)) {
    add(settings.suppression.distortion, MDVSVM_USES_JND_DISTORTION);
    add(settings.suppression.lambda_from, MDVSVM_USES_EQUIVALENT_QP);
  }
  return uses;
}

// FNV-1a, of all that the folder says but its description. Defaults are left out, so that a later
// kit, which has more settings, gives the same.
uint32_t checksum(const mdvsvm_host& host) {
  uint32_t sum = 2166136261u;
  const auto add = [&sum](Text bytes) {
    for (const unsigned char byte : bytes) sum = (sum ^ byte) * 16777619u;
  };
  Settings settings = host.settings();
  for (const Slot& slot : slots_of(settings)) {
    const std::string value = slot.is_text() ? *std::get<std::string*>(slot.value)
                              : slot.number() != slot.rule.usual ? number_text(slot.number())
                                                                 : "";
    if (!value.empty()) add(slot.name + (' ' + value));
  }
  if (const char* lists = mdvsvm_bundle_lists(host.bundle.get())) add(lists);
  for (const int size : {8, 16, 32}) {
    const void* graph = nullptr;
    const size_t length = mdvsvm_bundle_graph(host.bundle.get(), size, &graph);
    add({static_cast<const char*>(graph), length});
  }
  return sum;
}

// Encoders search their settings texts for "name=", and split them at spaces.
std::string label_of(const mdvsvm_host& host) {
  constexpr Text kBefore = ", profile ";
  constexpr size_t kLongestName = 48;
  const Text description = mdvsvm_bundle_description(host.bundle.get());
  const size_t found = description.find(kBefore);
  std::string name(found == Text::npos ? ""
                                       : description.substr(found + kBefore.size(), kLongestName));
  for (char& letter : name) {
    const bool is_plain =
        ((letter | 32) >= 'a' && (letter | 32) <= 'z') || (letter >= '0' && letter <= '9');
    if (!is_plain && Text("+-.").find(letter) == Text::npos) letter = '_';
  }
  char ending[16];
  std::snprintf(ending, sizeof ending, ":%08lx", static_cast<unsigned long>(checksum(host)));
  return name + ending;
}

void open(mdvsvm_host& host, const std::string& encoder, const std::string& folder,
          unsigned takes) {
  char error[4096];
  mdvsvm_bundle* bundle = nullptr;
  if (const mdvsvm_status status = mdvsvm_load(folder.c_str(), &bundle, error, sizeof error)) {
    throw BadSetting(status, error);
  }
  host.bundle.reset(bundle);
  host.uses = uses_of(host);
  host.label = label_of(host);
  read_options(host);
  for (const auto& use : kUses) {
    if (host.uses & use.code & ~(takes & kBuiltUses)) {
      throw BadSetting(MDVSVM_BAD_PROFILE, folder + ": " + encoder + " takes no " + use.name);
    }
  }
  const bool can_classify = mdvsvm_bundle_model(bundle) || mdvsvm_bundle_classifier(bundle);
  if (host.uses & MDVSVM_USES_MAP && !can_classify) {
    throw BadSetting(MDVSVM_BAD_MODEL,
                     folder + ": its model needs ONNX Runtime, which this encoder does not have: "
                              "build it with MDVSVM_ONNXRUNTIME");
  }
#ifdef MDVSVM_PART_LOOP
  if (host.uses & MDVSVM_USES_LOOP) {
    mdvsvm_loop* loop = nullptr;
    throw_unless_ok(mdvsvm_loop_create_from_bundle(bundle, MDVSVM_PATH_BEST, &loop));
    host.loop = {loop, mdvsvm_loop_destroy};
  }
#endif
  mdvsvm_host_log(&host, MDVSVM_LOG_INFO, "%s", mdvsvm_bundle_description(bundle));
}

}  // namespace
}  // namespace mdvsvm

mdvsvm_status mdvsvm_host_open(const char* encoder, const char* folder, unsigned takes,
                               mdvsvm_log_function log, void* log_context, mdvsvm_host** host) {
  if (host) *host = nullptr;
  if (!folder || !*folder) folder = std::getenv("MDVSVM_LOAD");
  mdvsvm_host speaker;  // since making the real one may fail
  speaker.log = log;
  speaker.log_context = log_context;
  return mdvsvm::logged(&speaker, [&] {
    mdvsvm::throw_unless_ok(encoder && host ? MDVSVM_OK : MDVSVM_BAD_ARGUMENT);
    if (!folder || !*folder) return;
    auto opened = std::make_unique<mdvsvm_host>();
    opened->log = log;
    opened->log_context = log_context;
    mdvsvm::open(*opened, encoder, folder, takes);
    *host = opened.release();
  });
}

void mdvsvm_host_close(mdvsvm_host* host) { delete host; }

unsigned mdvsvm_host_uses(const mdvsvm_host* host, unsigned which) {
  return host ? host->uses & which : 0;
}

const mdvsvm_bundle* mdvsvm_host_bundle(const mdvsvm_host* host) {
  return host ? host->bundle.get() : nullptr;
}

const char* mdvsvm_host_label(const mdvsvm_host* host) {
  return host ? host->label.c_str() : nullptr;
}

int mdvsvm_host_group_size(const mdvsvm_host* host) {
  if (!mdvsvm_host_uses(host, MDVSVM_USES_MAP)) return 0;
  return mdvsvm_bundle_profile(host->bundle.get())->group_size;
}

const mdvsvm_loop* mdvsvm_host_loop(const mdvsvm_host* host) {
  return host ? host->loop.get() : nullptr;
}

void mdvsvm_host_log(const mdvsvm_host* host, int level, const char* format, ...) {
  char text[4096];
  va_list arguments;
  va_start(arguments, format);
  std::vsnprintf(text, sizeof text, format, arguments);
  va_end(arguments);
  if (host && host->log) return host->log(host->log_context, level, text);
  const char* const word = level == MDVSVM_LOG_ERROR     ? "error"
                           : level == MDVSVM_LOG_WARNING ? "warning"
                                                         : "info";
  std::fprintf(stderr, "mdvsvm [%s]: %s\n", word, text);
}

void mdvsvm_host_require(mdvsvm_status status) {
  if (status != MDVSVM_OK) std::_Exit(EXIT_FAILURE);
}
