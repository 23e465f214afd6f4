#include "frameencoder.h"
#include "param.h"

bool open_encoder(Encoder* encoder, x265_param* given) {
  x265_param* const own = &encoder->options;
  RateControl rate_control = {encoder, own};
  x265_param_default(own);
  x265_copy_params(own, given);
  encoder->configure(own);
  for (int i = 0; i < own->rc.zonefileCount; ++i) encoder->configureZone(own, own->rc.zones[i].zoneParam);
  return rate_control.init();
fail:
  return false;
}

// The predicted frame refers to the picture rolled by 6 samples, two frames earlier.
void show(Encoder& encoder, uint8_t* luma) {
  static uint8_t rolled[HEIGHT * WIDTH];
  static float callers[HEIGHT / 8 * WIDTH / 8];
  for (int i = 0; i < HEIGHT * WIDTH; ++i) rolled[(i + 6) % (HEIGHT * WIDTH)] = luma[i];
  for (int i = 0; i < HEIGHT / 8 * WIDTH / 8; ++i) callers[i] = i;
  x265_param& options = encoder.options;
  Picture picture = {{luma}, WIDTH, HEIGHT, WIDTH}, earlier = {{rolled}, WIDTH, HEIGHT, WIDTH};
  Frame frame = Frame(), reference = Frame();
  frame.m_fencPic = &picture;
  frame.m_poc = 2;
  frame.m_quantOffsets = std::getenv("CALLERS_OFFSETS") ? callers : 0;
  reference.m_fencPic = &earlier;
  FrameEncoder coder = {&encoder, &frame, &options};
  if (options.scalingLists) std::printf("scaling-list %s\n", options.scalingLists);
  std::printf("options %d %u %d\n", options.rc.aqMode, options.rc.qgSize, options.rdoqLevel);
  std::printf("psy %g %g\nrefine %d\n", options.psyRd, options.psyRdoq, options.bEnableRdRefine);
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
