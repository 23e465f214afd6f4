#include "encoder.h"

struct Lookahead {
  void addPicture(Frame& frame, int) { show_offsets(&frame); }
};

void Encoder::encode(Frame* frame) {
  Lookahead lookahead, *m_lookahead = &lookahead;
  m_lookahead->addPicture(*frame, 0);
}
