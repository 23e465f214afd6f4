#include "encoder.h"

struct FrameEncoder {
  Encoder* m_top;
  Frame* m_frame;
  const x265_param* m_param;
  void compressFrame();
};
