#include "pcs.h"

void svt_aom_picture_pre_processing_operations(Parent* parent, Sequence* scs) {
  parent->scs = scs;
}
