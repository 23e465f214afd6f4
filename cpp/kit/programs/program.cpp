#include "program.h"

#include <algorithm>
#include <cerrno>
#include <cstring>
#include <filesystem>

#ifdef _WIN32
#include <fcntl.h>
#include <io.h>
#endif

namespace mdvsvm {
namespace {

// Returns the words that are not options.
std::vector<std::string> parse_options(const std::vector<std::string>& words, Options& options) {
  std::vector<std::string> files;
  for (size_t i = 0; i < words.size(); ++i) {
    const std::string& word = words[i];
    if (word.size() < 2 || word[0] != '-') {
      files.push_back(word);
      continue;
    }
    if (!options.count(word)) fail(word, " is not an option: see --help");
    Option& option = options[word];
    option.is_given = true;
    if (word == "--load") {
      if (++i == words.size() || words[i].empty()) fail("--load needs a folder");
      option.folder = words[i];
    }
    if (option.least == option.most) continue;
    const int64_t value = ++i < words.size() ? whole_number(words[i], 10) : -1;
    if (value < option.least || value > option.most) {
      fail(word, " needs a whole number from ", option.least, " to ", option.most);
    }
    option.value = static_cast<int>(value);
  }
  return files;
}

void refuse_overwriting(const std::string& output, const std::string& folder) {
  for (const char* name : {"mdvsvm-load.txt", "scaling_lists.txt", "profile.json", "model.json",
                           "block8.onnx", "block16.onnx", "block32.onnx"}) {
    std::error_code ignored;
    if (std::filesystem::equivalent(output, std::filesystem::path(folder) / name, ignored)) {
      fail(output, " is also an input: write to another name");
    }
  }
}

}  // namespace

void fail_with_errno(const std::string& file_name) { fail(file_name, ": ", std::strerror(errno)); }

void check(mdvsvm_status status) {
  if (status != MDVSVM_OK) fail(mdvsvm_status_text(status));
}

int64_t whole_number(const std::string& text, size_t most_digits) {
  const bool is_number = !text.empty() && text.size() <= most_digits &&
                         text.find_first_not_of("0123456789") == text.npos;
  return is_number ? std::stoll(text) : -1;
}

std::FILE* in_binary_mode(std::FILE* standard_stream) {
#ifdef _WIN32
  _setmode(_fileno(standard_stream), _O_BINARY);
#endif
  return standard_stream;
}

Masks::Masks() {
  char error[4096];
  mdvsvm_config* made = nullptr;
  check(mdvsvm_config_create(nullptr, &made));
  built_in_.reset(made);
  config = made;
  if (mdvsvm_config_set_lines(made, mdvsvm_exported_settings, error, sizeof error)) fail(error);
}

Masks::Masks(const std::string& folder) {
  char error[4096];
  mdvsvm_bundle* loaded = nullptr;
  if (mdvsvm_load(folder.c_str(), &loaded, error, sizeof error) != MDVSVM_OK) fail(error);
  bundle_.reset(loaded);
  model = mdvsvm_bundle_model(loaded);
  classifier = mdvsvm_bundle_classifier(loaded);
  if (!model && !classifier) {
    fail(folder, " holds a model that needs ONNX Runtime, which this program lacks: build the "
         "kit with -DMDVSVM_ONNXRUNTIME");
  }
  config = mdvsvm_bundle_config(loaded);
  group_size = mdvsvm_bundle_profile(loaded)->group_size;
  description = mdvsvm_bundle_description(loaded);
  scaling_lists = mdvsvm_bundle_lists(loaded) ? mdvsvm_bundle_lists(loaded) : "";
}

bool Masks::has_in_loop_settings() const {
  const auto is_on = [this](const char* part) {
    return std::strcmp(mdvsvm_config_text(config, part), "yes") == 0;
  };
  return is_on("in_loop") || is_on("jnd_suppression");
}

int run_program(int argc, char** argv, const char* usage, Options options, Program program) {
  const std::string name = std::filesystem::path(argv[0]).stem().string();
  try {
    options["-h"] = options["--help"] = options["--load"] = {0, 0, 0};
    const std::vector<std::string> files = parse_options({argv + 1, argv + argc}, options);
    const Option& load = options["--load"];
    const Masks masks = load.is_given ? Masks(load.folder) : Masks();
    const bool wants_help = options["-h"].is_given || options["--help"].is_given;
    if (wants_help || files.size() != 2) {
      std::fprintf(wants_help ? stdout : stderr, "%s\n%s\n", usage, masks.description);
      return wants_help ? 0 : 2;
    }
    if (load.is_given) refuse_overwriting(files[1], load.folder);
    program(files[0], files[1], options, masks);
    return 0;
  } catch (const std::bad_alloc&) {
    std::fprintf(stderr, "%s: error: out of memory\n", name.c_str());
  } catch (const std::exception& error) {
    std::fprintf(stderr, "%s: error: %s\n", name.c_str(), error.what());
  }
  return 1;
}

bool FrameLoop::next() {
  const auto now = std::chrono::steady_clock::now();
  if (now - last_report_ >= std::chrono::seconds(10)) {
    last_report_ = now;
    std::fprintf(stderr, "%lld frames\n", static_cast<long long>(reader_.frames_read()));
  }
  return (!frames_.is_given || reader_.frames_read() < frames_.value) && reader_.read_frame();
}

Analyzer::Analyzer(const Masks& masks, const VideoFormat& format, int threads, int path)
    : format_(format) {
  const mdvsvm_settings settings = {format.width, format.height, threads, path};
  mdvsvm_analyzer* created = nullptr;
  check(mdvsvm_create_with_config(masks.model, masks.classifier, masks.config, &settings, &created));
  analyzer_.reset(created);
}

void Analyzer::analyze(const void* luma) {
  check(format_.bit_depth == 8
            ? mdvsvm_analyze_8(analyzer_.get(), static_cast<const uint8_t*>(luma), format_.width)
            : mdvsvm_analyze_16(analyzer_.get(), static_cast<const uint16_t*>(luma), format_.width,
                                format_.bit_depth));
}

QpMap Analyzer::map(int group_size) const {
  QpMap result = {(format_.width - 1) / group_size + 1, (format_.height - 1) / group_size + 1, {}};
  result.offsets.resize(static_cast<size_t>(result.columns) * result.rows);
  check(mdvsvm_map(get(), group_size, result.offsets.data(), result.offsets.size()));
  return result;
}

}  // namespace mdvsvm
