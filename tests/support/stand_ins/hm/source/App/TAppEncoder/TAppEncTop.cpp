#include "TAppEncCfg.h"
#include "TComTrQuant.h"

struct TAppEncTop : TAppEncCfg {
  struct {
    TComTrQuant quantiser;
    TComTrQuant* getTrQuant() { return &quantiser; }
  } m_cTEncTop;

  void xInitLibCfg();
  void encode();
};

void TAppEncTop::xInitLibCfg() {
}

void TAppEncTop::encode() {
  static TComDataCU unit = {{}, 0, 0, static_cast<unsigned>(m_iMaxCuDQPDepth), {1, 1, 1}};
  for (short& sample : unit.luma) sample = 4 * std::getchar();
  TComRdCost cost = {1};
  Coder coder = {&cost, m_cTEncTop.getTrQuant()};
  coder.compressCtu(&unit);
  unit.x = 32;
  unit.y = 0;
  coder.show_distortions(&unit);
  coder.m_pcTrQuant->show_suppression(&unit);
  coder.m_pcTrQuant->show_rdoq(&unit);
}

int main() {
  TAppEncTop top;
  top.parse();
  top.xInitLibCfg();
  top.encode();
}
