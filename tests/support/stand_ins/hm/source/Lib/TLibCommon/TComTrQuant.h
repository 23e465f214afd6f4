#pragma once
#include "CommonDef.h"

class TComTrQuant {
 public:
  void setLambdas(const double*) {}
  void show_rdoq(TComDataCU* pcCU);
  void show_block(TComTU rTu, Component compID, bool skips_transform);
  void show_suppression(TComDataCU* unit);
};
