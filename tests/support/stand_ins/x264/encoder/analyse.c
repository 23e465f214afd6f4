#include "common/common.h"
#include "rdo.c"

static int plain_error(int size) { return 7; }

void show_costs(x264_t* h, pixel* luma) {
  printf("trellis");
  for (h->sh.i_type = SLICE_TYPE_P; h->sh.i_type <= SLICE_TYPE_I; ++h->sh.i_type) {
    h->mb.b_trellis = h->param.analyse.i_trellis > 1;
    printf(" %d", h->mb.b_trellis);
    h->mb.b_trellis = h->param.analyse.i_trellis;
    printf(" %d", h->mb.b_trellis);
  }
  h->sh.i_type = SLICE_TYPE_I;
  printf("\ndistortions");
  for (int size = 0; size < 4; ++size) {
    h->pixf.ssd[size] = plain_error;
    printf(" %d", squared_error(h, size, 0, luma, luma + 1));
  }
  printf(" %d\n", squared_error(h, 0, 1, luma, luma + 1));
  h->mb.i_trellis_lambda2[0][1] = h->mb.i_trellis_lambda2[1][1] = 100000;
  show_cabac(h, "luma", 100000, 0);
  show_cabac(h, "chroma", 100000, 1);
  show_cavlc(h, 100000 << LAMBDA_BITS);
}
