#pragma once
#include "common.h"

class Frame {
 public:
  Picture* m_fencPic;
  float* m_quantOffsets;
  Unit* m_encData;
  int m_poc;
};
