#include "TComTrQuant.h"

// For a 4x4 block of luma whose errors all cost 4096.
void TComTrQuant::show_rdoq(TComDataCU* pcCU) {
  Bool useRDOQ = false;
  const Component compID = COMPONENT_Y;
  const unsigned uiAbsPartIdx = 0, uiWidth = 4;
  const double defaultErrorScale = 4096;
  std::printf("rdoq2 %d", useRDOQ + uiAbsPartIdx + compID);
  for (unsigned uiBlkPos = 0; uiBlkPos < uiWidth * uiWidth; ++uiBlkPos) {
    const double errorScale = defaultErrorScale;
    std::printf(" %g", errorScale);
  }
  std::printf("\n");
}

static void xQuant(const TComTU& place, const Int* block, Component) {
  for (unsigned i = 0; i < place.width * place.width; ++i) std::printf(" %d", block[i]);
}

void TComTrQuant::show_block(TComTU rTu, Component compID, bool skips_transform) {
  Int block[32 * 32];
  for (int i = 0; i < 32 * 32; ++i) block[i] = (i % 2 ? -1 : 1) * (i * 37 % 600);
  rTu.unit->skips_transform = skips_transform;
  xQuant(rTu, block, compID);
}

// Luma at each size, then 4x4 with transform skip, then chroma; and a residual that is turned.
void TComTrQuant::show_suppression(TComDataCU* unit) {
  std::printf("suppressed2");
  for (unsigned size : {4, 8, 16}) show_block({unit, 16, 32, size, false}, COMPONENT_Y, false);
  show_block({unit, 0, 0, 32, false}, COMPONENT_Y, false);
  show_block({unit, 16, 32, 4, false}, COMPONENT_Y, true);
  show_block({unit, 16, 32, 4, false}, COMPONENT_CB, false);
  std::printf("\nturned");
  show_block({unit, 16, 32, 4, true}, COMPONENT_Y, true);
  std::printf("\n");
}
