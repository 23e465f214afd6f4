#pragma once
#include "common.h"
#include "frame.h"
#include "slice.h"

class Encoder {
 public:
  Param options;
  void configure(Param*) {}
  void encode(Frame* frame);
};
