#include "pcs.h"

static uint64_t plane_error(Picture* pcs, uint8_t* luma, int plane, int is_16bit) {
  (void)pcs, (void)plane, (void)is_16bit;
  return spatial_full_dist_type_fun(luma, 0, 96, luma, 1, 96, 88, 64);
}

void deblock(Picture* pcs, uint8_t* luma) {
  SHOW("luma_plane", plane_error(pcs, luma, 0, 0));
  SHOW("chroma_plane", plane_error(pcs, luma, 1, 0));
}
