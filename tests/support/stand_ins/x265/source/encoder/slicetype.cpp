#include "frame.h"

void show_offsets(Frame* frame) {
  float* map = frame->m_quantOffsets;
  std::printf("offsets");
  for (int i = 0; map && i < WIDTH / 16 * HEIGHT / 16; ++i) std::printf(" %g", map[i]);
  std::printf("\n");
}
