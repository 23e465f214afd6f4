#include "TLibCommon/CommonDef.h"

class TAppEncCfg {
 public:
  void parse();

 protected:
  void xCheckParameter() { std::printf("options %d %d\n", m_bUseAdaptiveQP, m_iMaxCuDQPDepth); }

  bool m_useRDOQ = false, m_useRDOQTS = false, m_RCEnableRateControl = false;
  bool m_bUseAdaptiveQP = false;
  int m_useScalingListId = 0, m_iMaxCuDQPDepth = 0, m_uiMaxCUWidth = 64, m_uiMaxCUDepth = 4;
  int m_iFrameRate = 30;
  std::string m_scalingListFileName;
};
