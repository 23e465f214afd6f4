#include "TAppEncCfg.h"

void TAppEncCfg::parse() {
  xCheckParameter();
  if (m_useScalingListId) std::printf("scaling-list %s\n", m_scalingListFileName.c_str());
}
