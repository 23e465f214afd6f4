#include "encoder.h"
#include "param.h"

struct Lookahead {
  const x265_param* param;
  void addPicture(Frame& frame, int) { show_offsets(&frame, param); }
};

void Encoder::configure(x265_param* p) {
  if (p->rc.qp) {
    p->rc.aqMode = p->rc.cuTree = 0;
    p->rc.aqStrength = 0;
  }
  if (!p->rc.aqMode) p->bEnableRdRefine = 0;
}

void Encoder::configureZone(x265_param* p, x265_param* zone) {
  p->rdoqLevel = zone->rdoqLevel;
  p->rc.aqMode = p->rc.qp ? 0 : zone->rc.aqMode;
  memcpy(zone, p, sizeof *p);
}

void Encoder::reconfigureParam(x265_param* own, x265_param* given) {
  own->rdoqLevel = given->rdoqLevel;
  own->rc.aqMode = given->rc.aqMode;
}

void Encoder::encode(Frame* frame) {
  char* const text = x265_param2string(&options);
  std::printf("settings %s\n", text);
  x265_free(text);
  Lookahead lookahead = {&options}, *m_lookahead = &lookahead;
  m_lookahead->addPicture(*frame, 0);
}
