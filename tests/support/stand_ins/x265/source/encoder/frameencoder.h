#include "encoder.h"

struct FrameEncoder {
  Encoder* m_top;
  Frame* m_frame;
  const Param* m_param;
  void compressFrame();
};
