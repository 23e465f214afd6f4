#include <stdlib.h>

#include "frameencoder.h"

int x265_param_parse(Param*, const char* name, const char* value) {
  return std::printf("%s %s\n", name, value) < 0;
}

static bool open_encoder(Encoder* encoder) {
  const Param options = {0, 0, 8, 64, {2, 0, 16, 1}, 1, 1200, 1};
  Param* const given = &(encoder->options = options);
  encoder->configure(given);
  return true;
fail:
  return false;
}

// The predicted frame refers to the picture rolled by 6 samples, two frames earlier.
static void show(Encoder& encoder, uint8_t* luma) {
  static uint8_t rolled[HEIGHT * WIDTH];
  for (int i = 0; i < HEIGHT * WIDTH; ++i) rolled[(i + 6) % (HEIGHT * WIDTH)] = luma[i];
  Param& options = encoder.options;
  Picture picture = {{luma}, WIDTH, HEIGHT, WIDTH}, earlier = {{rolled}, WIDTH, HEIGHT, WIDTH};
  Frame frame = Frame(), reference = Frame();
  frame.m_fencPic = &picture;
  frame.m_poc = 2;
  reference.m_fencPic = &earlier;
  FrameEncoder coder = {&encoder, &frame, &options};
  std::printf("options %d %d %d\n", options.rc.aqMode, options.rc.qgSize, options.rdoqLevel);
  encoder.encode(&frame);
  for (int type = 2; type > 0; --type) {
    Slice slice;
    slice.m_sliceType = type;
    slice.m_refFrameList[0][0] = &reference;
    Unit unit = {&slice, &options, 32, 0};
    frame.m_encData = &unit;
    coder.compressFrame();
    show_rdoq(unit);
  }
}

// Each argument sets the environment of a further encoder. All are opened before the first runs.
int main(int argc, char** argv) {
  static uint8_t luma[HEIGHT * WIDTH];
  Encoder encoders[4];
  if (argc > 4 || !std::fread(luma, sizeof luma, 1, stdin)) return 1;
  for (int i = 0; i < argc; ++i) {
    if (i > 0) putenv(argv[i]);
    if (!open_encoder(&encoders[i])) return 1;
  }
  for (int i = 0; i < argc; ++i) show(encoders[i], luma);
}
