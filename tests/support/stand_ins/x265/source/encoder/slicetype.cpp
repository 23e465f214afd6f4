#include "frame.h"

void show_offsets(Frame* frame, const x265_param* param) {
  float* map = frame->m_quantOffsets;
  const int cell = param->rc.qgSize == 8 ? 8 : 16;
  std::printf("offsets");
  for (int i = 0; map && i < WIDTH / cell * HEIGHT / cell; ++i) std::printf(" %g", map[i]);
  std::printf("\n");
}
