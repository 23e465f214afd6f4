#include "slice.h"

template <int Size>
sse_t squares(const uint8_t* a, intptr_t a_step, const uint8_t* b, intptr_t b_step) {
  sse_t sum = 0;
  for (int i = 0; i < Size * Size; ++i) {
    const int gap = a[i / Size * a_step + i % Size] - b[i / Size * b_step + i % Size];
    sum += gap * gap;
  }
  return sum;
}

static const struct {
  struct {
    sse_t (*sse_pp)(const uint8_t*, intptr_t, const uint8_t*, intptr_t);
  } cu[5];
} primitives = {{{squares<4>}, {squares<8>}, {squares<16>}, {squares<32>}, {squares<64>}}};

// Of the top left corner against its neighbour one sample to the right.
#define PAIR luma, WIDTH, luma + 1, WIDTH
void show_distortions(const Unit& cu, const uint8_t* luma) {
  const Slice* m_slice = cu.m_slice;
  const int indexC = 1, absPartIdx = 1;
  const sse_t distortion = primitives.cu[0].sse_pp(PAIR), tmpDist = primitives.cu[1].sse_pp(PAIR);
  const sse_t cbf0Dist = primitives.cu[3].sse_pp(PAIR), zeroDistY = primitives.cu[2].sse_pp(PAIR);
  const sse_t lumaDistortion = primitives.cu[4].sse_pp(PAIR);
  const sse_t bestLumaDist = primitives.cu[0].sse_pp(PAIR);
  sse_t nonZeroDistY = primitives.cu[0].sse_pp(PAIR);
  nonZeroDistY = primitives.cu[1].sse_pp(PAIR);
  std::printf("distortions %u %u %u %u %u %u %u\n", distortion, tmpDist, zeroDistY, cbf0Dist,
              lumaDistortion, bestLumaDist, nonZeroDistY);
  {
    const sse_t chroma = primitives.cu[indexC].sse_pp(PAIR);
    std::printf("chroma %u %d\n", chroma, m_slice->m_sliceType + absPartIdx);
  }
}
