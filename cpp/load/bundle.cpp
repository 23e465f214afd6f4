// mdvsvm_load.h: the files of a folder, read and kept together.
#include <cstdio>
#include <filesystem>
#include <fstream>
#include <memory>

#include "classifier.h"
#include "core/tables.h"
#include "lists.h"
#include "mdvsvm_load.h"
#include "session.h"
#include "settings.h"

struct mdvsvm_bundle {
  mdvsvm::LoadSettings settings;
  std::string graphs[MDVSVM_SIZES];
  std::optional<mdvsvm::SvmNumbers> svms[MDVSVM_SIZES];
  std::optional<mdvsvm_model> model;
  mdvsvm::Session sessions[MDVSVM_SIZES];  // where there is no model, and the build has a runtime
  std::optional<mdvsvm_classifier> classifier;
  std::string lists_path, lists;
  mdvsvm::ScalingLists parsed_lists;
};

namespace mdvsvm {
namespace {

constexpr uintmax_t kLargestGraph = INT32_MAX;  // Protocol Buffers' own limit
constexpr uintmax_t kLargestText = 4 << 20;
constexpr char kOptionsFile[] = "encoder_options.txt";

std::string read_file(const std::string& path, uintmax_t most_bytes) {
  std::error_code error;
  if (!std::filesystem::exists(path, error) && !error) {
    throw BadFile("is missing: give a folder that `mdvsvm export --load` wrote");
  }
  // This fails for a pipe or a device, which might never end.
  const uintmax_t size = std::filesystem::file_size(path, error);
  if (error) throw BadFile("cannot be read as a file: " + error.message());
  if (size > most_bytes) {
    throw BadFile("is past the limit of " + std::to_string(most_bytes) + " bytes");
  }
  std::string bytes(static_cast<size_t>(size), '\0');
  std::ifstream file(path, std::ios::binary);
  if (!file.read(bytes.data(), static_cast<std::streamsize>(size))) throw BadFile("cannot be read");
  return bytes;
}

// The file that is being read, and the status that a fault in it gets.
struct Blame {
  std::string path;
  mdvsvm_status status;
};

int classify(void* bundle, int size, const float* features, size_t rows, int feature_count,
             uint8_t* classes) {
  try {
    static_cast<mdvsvm_bundle*>(bundle)->sessions[size / 16](features, rows, feature_count, classes);
    return 0;
  } catch (const std::exception&) {
    return 1;
  }
}

std::string graph_name(int size_index) {
  return "block" + std::to_string(8 << size_index) + ".onnx";
}

void read_folder(const std::filesystem::path& folder, mdvsvm_bundle& bundle, Blame& blame) {
  const auto read = [&](const std::string& name, uintmax_t most_bytes, mdvsvm_status status) {
    blame = {(folder / name).string(), status};
    return read_file(blame.path, most_bytes);
  };
  const std::string settings = read("mdvsvm-load.txt", kLargestText, MDVSVM_BAD_PROFILE);
  bundle.settings = read_settings(settings);
  if (std::error_code error; std::filesystem::exists(folder / kOptionsFile, error)) {
    bundle.settings = read_settings(settings, read(kOptionsFile, kLargestText, MDVSVM_BAD_PROFILE));
  }
  if (bundle.settings.has_lists) {
    bundle.lists = read("scaling_lists.txt", kLargestText, MDVSVM_BAD_PROFILE);
    bundle.parsed_lists = read_lists(bundle.lists);
    bundle.lists_path = std::filesystem::absolute(blame.path).string();
  }
  const int feature_set = bundle.settings.feature_set;
  Classifier found[MDVSVM_SIZES];
  for (int size_index = 0; size_index < MDVSVM_SIZES; ++size_index) {
    std::string& graph = bundle.graphs[size_index];
    graph = read(graph_name(size_index), kLargestGraph, MDVSVM_BAD_MODEL);
    found[size_index] = read_classifier(graph, feature_set, 8 << size_index);
    bundle.svms[size_index] = std::move(found[size_index].svm);
  }
  const auto& svms = bundle.svms;
  if (svms[0] && svms[1] && svms[2]) {
    bundle.model = mdvsvm_model{feature_set, {svms[0]->view(), svms[1]->view(), svms[2]->view()}};
    return;
  }
  for (int size_index = 0; size_index < MDVSVM_SIZES; ++size_index) {
    blame.path = (folder / graph_name(size_index)).string();
    Session& session = bundle.sessions[size_index];
    if (!(session = open_session(bundle.graphs[size_index], found[size_index]))) return;
    // A graph that cannot run fails now, with its cause, and not in mid-clip.
    const std::vector<float> ones(2 * feature_count(feature_set), 1);
    uint8_t classes[2];
    session(ones.data(), 2, feature_count(feature_set), classes);
  }
  bundle.classifier = mdvsvm_classifier{feature_set, classify, &bundle};
}

}  // namespace
}  // namespace mdvsvm

mdvsvm_status mdvsvm_load(const char* folder, mdvsvm_bundle** bundle, char* error,
                          size_t capacity) {
  mdvsvm::Blame blame = {};
  const auto finish = [&](mdvsvm_status status, const char* joint, const char* cause) {
    if (error) std::snprintf(error, capacity, "%s%s%s", blame.path.c_str(), joint, cause);
    return status;
  };
  if (bundle) *bundle = nullptr;
  if (!folder || !bundle) {
    return finish(MDVSVM_BAD_ARGUMENT, "", mdvsvm_status_text(MDVSVM_BAD_ARGUMENT));
  }
  try {
    auto loaded = std::make_unique<mdvsvm_bundle>();
    mdvsvm::read_folder(folder, *loaded, blame);
    *bundle = loaded.release();
    blame.path.clear();
    return finish(MDVSVM_OK, "", "");
  } catch (const mdvsvm::BadFile& fault) {
    return finish(blame.status, " ", fault.what());
  } catch (const std::exception& fault) {
    return finish(MDVSVM_NO_RESOURCES, ": ", fault.what());
  }
}

void mdvsvm_unload(mdvsvm_bundle* bundle) { delete bundle; }

const mdvsvm_model* mdvsvm_bundle_model(const mdvsvm_bundle* bundle) {
  return bundle && bundle->model ? &*bundle->model : nullptr;
}

const mdvsvm_classifier* mdvsvm_bundle_classifier(const mdvsvm_bundle* bundle) {
  return bundle && bundle->classifier ? &*bundle->classifier : nullptr;
}

const mdvsvm_config* mdvsvm_bundle_config(const mdvsvm_bundle* bundle) {
  return bundle ? &bundle->settings.config : nullptr;
}

const mdvsvm_profile* mdvsvm_bundle_profile(const mdvsvm_bundle* bundle) {
  return bundle ? &bundle->settings.profile : nullptr;
}

int mdvsvm_bundle_feature_set(const mdvsvm_bundle* bundle) {
  return bundle ? bundle->settings.feature_set : -1;
}

size_t mdvsvm_bundle_graph(const mdvsvm_bundle* bundle, int size, const void** bytes) {
  const bool exists = bundle && (size == 8 || size == 16 || size == 32);
  const std::string* graph = exists ? &bundle->graphs[size / 16] : nullptr;
  if (bytes) *bytes = graph ? graph->data() : nullptr;
  return graph ? graph->size() : 0;
}

const char* mdvsvm_bundle_description(const mdvsvm_bundle* bundle) {
  return bundle ? bundle->settings.description.c_str() : nullptr;
}

const char* mdvsvm_bundle_lists_path(const mdvsvm_bundle* bundle) {
  return bundle && bundle->settings.has_lists ? bundle->lists_path.c_str() : nullptr;
}

const char* mdvsvm_bundle_lists(const mdvsvm_bundle* bundle) {
  return bundle && bundle->settings.has_lists ? bundle->lists.c_str() : nullptr;
}

const uint8_t* mdvsvm_bundle_list(const mdvsvm_bundle* bundle, int size, int is_intra, int plane,
                                  int* dc) {
  const bool is_size = size == 4 || size == 8 || size == 16 || size == 32;
  if (!mdvsvm_bundle_lists(bundle) || !is_size || plane < 0 || plane > (size == 32 ? 0 : 2)) {
    return nullptr;
  }
  const auto& list = bundle->parsed_lists.lists[size == 32 ? 3 : size / 8][!is_intra][plane];
  if (dc) *dc = list.dc;
  return list.entries;
}

size_t mdvsvm_bundle_numbers(const mdvsvm_bundle* bundle, const char* name, const double** values) {
  if (values) *values = nullptr;
  if (!bundle || !name) return 0;
  const auto found = bundle->settings.numbers.find(name);
  if (found == bundle->settings.numbers.end()) return 0;
  if (values) *values = found->second.data();
  return found->second.size();
}
