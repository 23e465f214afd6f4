#include "common/common.h"
#include "rdo.c"

static int plain_error(int size) { return 7; }

#define x264_ratecontrol_mb_qp(h) wanted
#define mb_analyse_init(h, a, qp) *(a) = (costs_t){h->mb.i_trellis_lambda2[1][0] = 10000}

typedef struct {
  int i_lambda2;
} costs_t;

/* The QP and two lambdas of a macroblock that follows one of QP 50. */
static void show_qp(x264_t* h, int wanted) {
  costs_t costs;
  h->mb.i_last_qp = 50;
  h->mb.i_qp = x264_ratecontrol_mb_qp( h );
  mb_analyse_init( h, &costs, h->mb.i_qp );
  printf(" %d %d %d", h->mb.i_qp, costs.i_lambda2, h->mb.i_trellis_lambda2[1][0]);
}

void show_costs(x264_t* h, pixel* luma) {
  printf("qps");
  for (int wanted = 47; wanted <= 52; ++wanted) show_qp(h, wanted);
  printf("\n");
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
