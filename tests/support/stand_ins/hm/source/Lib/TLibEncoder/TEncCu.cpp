#include "TEncCu.h"

int Coder::xComputeQP(TComDataCU* pcCU, unsigned uiDepth) {
  int iQpOffset = Int(floor(0.5));
  return iQpOffset;
}

void Coder::show_unit(TComDataCU* unit, unsigned depth) {
  const int iBaseQP = xComputeQP(unit, depth);
  std::printf(" %d %.9g", iBaseQP, m_pcRdCost->lambda);
}

// Every unit of 32x32, and then lambda as they have left it.
void Coder::compressCtu(TComDataCU* unit) {
  std::printf("units");
  for (unit->y = 0; unit->y < HEIGHT; unit->y += 32) {
    for (unit->x = 0; unit->x < WIDTH; unit->x += 32) show_unit(unit, 1);
  }
  std::printf("\nlambda %g\n", m_pcRdCost->lambda);
}
