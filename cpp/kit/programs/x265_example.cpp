// mdvsvm-x265: how to hand the QP map and the scaling lists to libx265.
#include <x265.h>

#include <algorithm>
#include <climits>
#include <fstream>

#include "output.h"
#include "program.h"

namespace {

using namespace mdvsvm;

constexpr char kUsage[] = R"(Usage: mdvsvm-x265 IN.y4m OUT.hevc [options]

Encodes HEVC at x265's preset medium, with the profile's QP map and scaling lists.
A file name of - is standard input or output.

  --load DIR  The model and profile that `mdvsvm export --load` wrote. Default: the built-in.
  --qp N      A fixed slice QP, for experiments. Default: 27.
  --crf N     x265's rate control, for real use.
  --no-map    Leave out the QP map.
  --no-lists  Leave out the scaling lists.
  --frames N  Read only the first N frames.

Example:
  mdvsvm-x265 clip.y4m clip.hevc --crf 26
)";

// quantOffsets has a value for each 16x16 block, which x265 averages over a quantisation group.
// At qg-size 8 it reads a grid of another shape, so finer maps are not used.
constexpr int kOffsetBlock = 16;

int group_size(const Masks& masks) { return std::max(masks.group_size, kOffsetBlock); }

class Encoder {
 public:
  Encoder(const VideoFormat& format, const Options& options, const Masks& masks)
      : format_(format),
        api_(api_for(format)),
        param_(api_.param_alloc(), api_.param_free),
        picture_(api_.picture_alloc(), api_.picture_free),
        encoder_(nullptr, api_.encoder_close) {
    if (!param_ || !picture_) throw std::bad_alloc();
    api_.param_default_preset(param_.get(), "medium", nullptr);
    describe_video();
    choose_rate_control(options);
    set("qg-size", std::to_string(std::min<int>(group_size(masks), param_->maxCUSize)));
    // x265 takes lists only from a file, which it reads while it opens.
    const std::filesystem::path folder = std::filesystem::temp_directory_path();
    const TemporaryFile lists(folder, folder.string());
    if (masks.scaling_lists[0] && !options.at("--no-lists").is_given) {
      if (!(std::ofstream(lists.path()) << masks.scaling_lists << std::flush)) {
        fail_with_errno(lists.path());
      }
      set("scaling-list", lists.path());
    }
    encoder_.reset(api_.encoder_open(param_.get()));
    if (!encoder_) fail("x265 cannot encode this video, for the reason that it gives above");
    api_.picture_init(param_.get(), picture_.get());
  }

  // x265 copies the offsets. Give them with every frame or with none.
  void encode(Y4mReader& reader, float* offsets, OutputFile& file) {
    for (int plane = 0; plane < format_.plane_count(); ++plane) {
      picture_->planes[plane] = reader.plane(plane);
      picture_->stride[plane] = format_.plane_width(plane) * format_.sample_bytes();
    }
    picture_->pts = reader.frames_read() - 1;
    picture_->quantOffsets = offsets;
    step(picture_.get(), file);
  }

  void flush(OutputFile& file) {
    while (step(nullptr, file)) {
    }
  }

 private:
  static const x265_api& api_for(const VideoFormat& format) {
    const x265_api* api = x265_api_get(format.bit_depth);
    if (!api) fail("this libx265 does not encode ", format.bit_depth, "-bit video");
    return *api;
  }

  void set(const char* name, const std::string& value) {
    if (api_.param_parse(param_.get(), name, value.c_str()) != 0) {
      fail("x265 refused the option ", name, "=", value);
    }
  }

  void describe_video() {
    set("log-level", "error");
    set("input-res", std::to_string(format_.width) + "x" + std::to_string(format_.height));
    set("input-csp", "i" + std::to_string(format_.chroma));
    set("fps",
        std::to_string(format_.rate_numerator) + "/" + std::to_string(format_.rate_denominator));
    if (format_.is_full_range) set("range", "full");
    set("repeat-headers", "1");
    // x265 needs one whole CTU.
    const int side = std::min(format_.width, format_.height);
    if (side < 64) set("ctu", side < 32 ? "16" : "32");
  }

  void choose_rate_control(const Options& options) {
    const bool is_fixed_qp = !options.at("--crf").is_given;
    // Under its own qp=, x265 ignores the map. This holds the slice QP as still, and applies it.
    set("crf", std::to_string(options.at(is_fixed_qp ? "--qp" : "--crf").value));
    if (is_fixed_qp) {
      set("qcomp", "1");
      for (const char* name : {"cutree", "scenecut", "b-adapt"}) set(name, "0");
    }
    for (const char* name : {"info", "psy-rd", "psy-rdoq"}) set(name, "0");
    // A map is applied only while adaptive quantisation is on, so it is on but has no strength.
    set("aq-mode", options.at("--no-map").is_given ? "0" : "1");
    set("aq-strength", "0.0001");
  }

  // False if no picture came out.
  bool step(x265_picture* picture, OutputFile& file) {
    x265_nal* units = nullptr;
    uint32_t count = 0;
    const int pictures = api_.encoder_encode(encoder_.get(), &units, &count, picture, nullptr);
    if (pictures < 0) fail("x265 failed");
    for (uint32_t i = 0; i < count; ++i) file.write(units[i].payload, units[i].sizeBytes);
    return pictures > 0;
  }

  const VideoFormat format_;
  const x265_api& api_;
  std::unique_ptr<x265_param, void (*)(x265_param*)> param_;
  std::unique_ptr<x265_picture, void (*)(x265_picture*)> picture_;
  std::unique_ptr<x265_encoder, void (*)(x265_encoder*)> encoder_;
};

void fill_quant_offsets(const QpMap& map, int group, const VideoFormat& format,
                        std::vector<float>& offsets) {
  offsets.clear();
  for (int y = 0; y < format.height; y += kOffsetBlock) {
    for (int x = 0; x < format.width; x += kOffsetBlock) {
      offsets.push_back(map.offsets[y / group * map.columns + x / group]);
    }
  }
}

void encode(const std::string& input, const std::string& output, const Options& options,
            const Masks& masks) {
  if (options.at("--qp").is_given && options.at("--crf").is_given) {
    fail("give only one of --qp and --crf");
  }
  if (masks.has_in_loop_settings()) {
    fail("a stock libx265 takes no in-loop settings, which are in ", masks.description,
         ": see `mdvsvm integrate`");
  }
  const bool has_map = !options.at("--no-map").is_given;
  Y4mReader reader(input);
  Analyzer analyzer(masks, reader.format(), 1);
  analyzer.skip_unused_energies();
  Encoder encoder(reader.format(), options, masks);
  const int group = group_size(masks);
  OutputFile file(output, input);
  std::vector<float> offsets;
  for (FrameLoop frames(reader, options.at("--frames")); frames.next();) {
    if (has_map) {
      analyzer.analyze(reader.plane(0));
      fill_quant_offsets(analyzer.map(group), group, reader.format(), offsets);
    }
    encoder.encode(reader, has_map ? offsets.data() : nullptr, file);
  }
  encoder.flush(file);
  file.commit();
}

}  // namespace

int main(int argc, char** argv) {
  const Options options = {{"--qp", {0, 51, 27}},
                           {"--crf", {0, 51, 0}},
                           {"--no-map", {0, 0, 0}},
                           {"--no-lists", {0, 0, 0}},
                           {"--frames", {1, INT_MAX, 0}}};
  return run_program(argc, argv, kUsage, options, encode);
}
