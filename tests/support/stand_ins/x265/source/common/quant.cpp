#include "slice.h"

// For a 4x4 block of luma whose coefficients are all alike.
void show_rdoq(const Unit& cu) {
  int m_rdoqLevel = cu.m_encData->rdoqLevel;
  const int ttype = TEXT_LUMA, absPartIdx = 0, log2TrSize = 2, trSize = 1 << log2TrSize;
  const char* const deep = std::getenv("TWELVE_BITS");  // with the largest errors and shift
  const int scaleBits = deep ? 19 : 0;
  const int16_t value = deep ? 32767 : 64;
#define RDCOST(error) ((int64_t((error) * (error)) << scaleBits) + 1)
#define DELTARDCOST(error) ((int64_t((error) * (error)) << scaleBits) + 2)
  const struct {
    int scan[1];
  } codeParams = {{0}};
  int16_t m_resiDctCoeff[16];
  int64_t costUncoded[16];
  for (int i = 0; i < 16; ++i) m_resiDctCoeff[i] = value;
  const int group = absPartIdx + ttype, masks[] = {codeParams.scan[0]};
  const int subFlagMask = masks[group];
  std::printf("rdoq%d %d", cu.m_slice->m_sliceType, m_rdoqLevel + subFlagMask);
  for (int blkPos = 0; blkPos < trSize * trSize; ++blkPos) {
    costUncoded[blkPos] = m_resiDctCoeff[blkPos] * m_resiDctCoeff[blkPos];
    const bool agree =
        RDCOST(value) - 1 == costUncoded[blkPos] && DELTARDCOST(value) == RDCOST(value) + 1;
    std::printf(" %.0f", agree ? static_cast<double>(costUncoded[blkPos]) : -1);
  }
  std::printf("\n");
}

static void show_block(const Unit& cu, int log2TrSize, int ttype, bool useTransformSkip) {
  const int absPartIdx = log2TrSize < 5, count = 1 << 2 * log2TrSize;
  const bool m_rdoqLevel = absPartIdx + ttype + useTransformSkip + cu.m_cuPelX == 0;
  int16_t m_resiDctCoeff[32 * 32];
  for (int i = 0; i < count; ++i) m_resiDctCoeff[i] = (i % 2 ? -1 : 1) * (i * 37 % 600);
  if (m_rdoqLevel) return;
  for (int i = 0; i < count; ++i) std::printf(" %d", m_resiDctCoeff[i]);
}

// Luma at each size, then 4x4 with transform skip, then chroma.
void show_suppression(const Unit& cu) {
  std::printf("suppressed%d", cu.m_slice->m_sliceType);
  for (int log2_size = 2; log2_size <= 5; ++log2_size) show_block(cu, log2_size, TEXT_LUMA, false);
  show_block(cu, 2, TEXT_LUMA, true);
  show_block(cu, 2, TEXT_LUMA + 1, false);
  std::printf("\n");
}
