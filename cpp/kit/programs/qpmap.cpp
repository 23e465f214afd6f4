// mdvsvm-qpmap: the bytes that `mdvsvm qpmap --format text` writes, without Python.
#include <algorithm>
#include <climits>
#include <thread>

#include "output.h"
#include "program.h"

namespace {

using namespace mdvsvm;

constexpr char kUsage[] = R"(Usage: mdvsvm-qpmap IN.y4m OUT.txt [options]

Writes, for each frame, the QP offset map's width and height, then its offsets by rows.
A file name of - is standard input or output.

  --load DIR      The model and profile that `mdvsvm export --load` wrote. Default: the built-in.
  --group-size N  8, 16, 32, 64 or 128. Default: the profile's.
  --frames N      Read only the first N frames.
  --jobs N        Threads to use. Default: one for each processor.

Example:
  mdvsvm-qpmap clip.y4m map.txt
)";

std::string map_text(const QpMap& map) {
  std::string text = std::to_string(map.columns) + " " + std::to_string(map.rows) + "\n";
  for (size_t i = 0; i < map.offsets.size(); ++i) {
    text += std::to_string(map.offsets[i]);
    text += (i + 1) % map.columns ? ' ' : '\n';
  }
  return text;
}

void write_maps(const std::string& input, const std::string& output, const Options& options,
                const Masks& masks) {
  const Option& asked_size = options.at("--group-size");
  const int group_size = asked_size.is_given ? asked_size.value : masks.group_size;
  if (group_size & (group_size - 1)) fail("--group-size must be 8, 16, 32, 64 or 128");
  Y4mReader reader(input);
  OutputFile file(output, input);
  Analyzer analyzer(masks, reader.format(), options.at("--jobs").value);
  analyzer.skip_unused_energies();
  for (FrameLoop frames(reader, options.at("--frames")); frames.next();) {
    analyzer.analyze(reader.plane(0));
    const std::string text = map_text(analyzer.map(group_size));
    file.write(text.data(), text.size());
  }
  file.commit();
}

}  // namespace

int main(int argc, char** argv) {
  const int processors = static_cast<int>(std::thread::hardware_concurrency());
  const Options options = {
      {"--group-size", {8, 128, 0}},
      {"--frames", {1, INT_MAX, 0}},
      {"--jobs", {1, MDVSVM_MAX_THREADS, std::min<int>(processors, MDVSVM_MAX_THREADS)}}};
  return run_program(argc, argv, kUsage, options, write_maps);
}
