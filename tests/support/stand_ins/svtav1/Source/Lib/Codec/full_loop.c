#include "pcs.h"

#define get_coeff_dist(...) ((int64_t)1000000)

static int64_t update_coeff_eob(int* ci_at, const void* iqm_ptr) {
  const int ci = *ci_at;
  int64_t dist0 = get_coeff_dist(), dist = get_coeff_dist(), dist_low = get_coeff_dist();
  return (void)ci, (void)iqm_ptr, dist0 + dist - dist_low;
}

static int64_t update_coeff_general(int* ci_at, const void* iqm_ptr) {
  const int ci = *ci_at;
  int64_t dist0 = get_coeff_dist(), dist = get_coeff_dist(), dist_low = get_coeff_dist();
  return (void)ci, (void)iqm_ptr, dist0 + dist - dist_low;
}

static int64_t update_coeff_simple(int* ci_at, const void* iqm_ptr) {
  const int ci = *ci_at;
  int64_t dist = get_coeff_dist(), dist_low = get_coeff_dist();
  return (void)ci, (void)iqm_ptr, (dist + dist_low) / 2;
}

static void trellis(Picture* pcs, Block* ctx, int plane) {
  const struct { const void* iqmatrix; } matrices = {NULL}, *qparam = &matrices;
  const int rshift = 2, eob_cost = 0, tx_size = 0, tx_type = DCT_DCT;
  const int64_t rdmult = ((int64_t)4000000) >> rshift;
  int accu_rate = eob_cost;
  int ci = accu_rate;
  int64_t errors[5], dist0 = get_coeff_dist(), dist = get_coeff_dist();
  (void)pcs, (void)ctx, (void)tx_size, (void)tx_type;
  errors[ci++] = (dist0 + dist) / 2;
  errors[1] = update_coeff_eob(&ci, qparam->iqmatrix);
  ci = 2;
  errors[2] = update_coeff_general(&ci, qparam->iqmatrix);
  ci = 3;
  errors[3] = update_coeff_simple(&ci, qparam->iqmatrix);
  ci = 4;
  errors[4] = update_coeff_general(&ci, qparam->iqmatrix);
  printf("trellis%d", plane);
  for (int i = 0; i < 5; ++i) printf(" %g", (double)errors[i] / (double)rdmult);
  printf("\n");
}

#define svt_av1_is_lossless_segment(pcs, segment) ((pcs)->temporal_layer_index == 5)

void quantise(Picture* pcs, Block* ctx, uint8_t* luma) {
  const struct { int eob; } candidate = {1}, *cand_bf = &candidate;
  uint64_t a[2], b[2], c[2], d[2];
  a[DIST_CALC_ONLY] = spatial_full_dist_type_fun();
  b[DIST_CALC_ONLY] = spatial_full_dist_type_fun();
  c[DIST_CALC_ONLY] = spatial_full_dist_type_fun();
  d[DIST_CALC_ONLY] = spatial_full_dist_type_fun();
  SHOW("chroma_pixels", (a[0] + b[0] + c[0] + d[0]) / 4);
  svt_aom_picture_full_distortion32_bits_single(0, 0, 0, 0, 0, a, cand_bf->eob);
  svt_aom_picture_full_distortion32_bits_single(0, 0, 0, 0, 0, b, cand_bf->eob);
  svt_aom_picture_full_distortion32_bits_single(0, 0, 0, 0, 0, c, cand_bf->eob);
  svt_aom_picture_full_distortion32_bits_single(0, 0, 0, 0, 0, d, cand_bf->eob);
  printf("chroma_coefficients %g %g\n", (a[0] + b[0]) / 2.0, (c[1] + d[1]) / 2.0);
  const int using_qmatrix = 1, levels[] = {9};
  for (int plane = 0; plane < 1; ++plane) SHOW("level", (using_qmatrix) ? levels[plane] : 15);
  const int has_trellis = (ctx->rdoq_ctrls.enabled);
  for (int plane = 0; has_trellis && plane < 2; ++plane) trellis(pcs, ctx, plane);
}
