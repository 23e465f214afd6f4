#include "pcs.h"

static void picture_parent_control_set_dctor(EbPtr any) {
  Parent* parent = any;
  parent->dctor = NULL;
}

void free_picture(Parent* parent) { picture_parent_control_set_dctor(parent); }
