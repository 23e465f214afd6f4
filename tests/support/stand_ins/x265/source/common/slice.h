#pragma once
#include "common.h"

class Slice {
 public:
  int m_sliceType;
  Frame* m_refFrameList[1][1];
  bool isIntra() const { return m_sliceType == 2; }
};
