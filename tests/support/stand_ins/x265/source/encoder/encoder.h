#pragma once
#include "common.h"
#include "frame.h"
#include "slice.h"

class Encoder {
 public:
  x265_param options;
  void configure(x265_param* p);
  void configureZone(x265_param* p, x265_param* zone);
  void reconfigureParam(x265_param* own, x265_param* given);
  void encode(Frame* frame);
};

struct RateControl {
  Encoder* m_top;
  const x265_param* m_param;
  bool init();
};

bool open_encoder(Encoder* encoder, x265_param* given);
void show(Encoder& encoder, uint8_t* luma);
