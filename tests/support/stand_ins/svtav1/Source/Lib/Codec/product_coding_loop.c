#include "pcs.h"

/* The block lies at 32, 16. It is compared with the one a sample to its right. */
void decide(Picture* pcs, Block* ctx, uint8_t* luma) {
  enum { kAt = 16 * 96 + 32 };
  uint16_t deep[96 * 64];
  uint64_t errors[2];
  int tx_size = 0, tx_type = DCT_DCT;
  for (int i = 0; i < 96 * 64; ++i) deep[i] = 4 * luma[i];
  (void)pcs, (void)tx_size, (void)tx_type, (void)deep;
  errors[DIST_CALC_ONLY] = spatial_full_dist_type_fun(luma, kAt, 96, luma, kAt + 1, 96, 32, 16);
  SHOW("pixels_32x16", errors[0]);
  errors[DIST_CALC_ONLY] = spatial_full_dist_type_fun(luma, kAt, 96, luma, kAt + 1, 96, 8, 32);
  SHOW("pixels_8x32", errors[0]);
  errors[DIST_CALC_ONLY] = spatial_full_dist_type_fun(luma, kAt, 96, luma, kAt, 96, 4, 16);
  SHOW("pixels_alike", errors[0]);
  ctx->hbd_md = 1;
  errors[DIST_CALC_ONLY] = spatial_full_dist_type_fun((uint8_t*)deep, kAt, 96, (uint8_t*)deep, kAt + 1, 96, 32, 16);
  SHOW("pixels_deep", errors[0]);

  svt_aom_picture_full_distortion32_bits_single((int32_t*)ctx->given, ctx->kept, 16, 16, 8, errors, 1);
  printf("light %g %g\n", (double)errors[0], (double)errors[1]);
  svt_aom_picture_full_distortion32_bits_single(ctx->given, ctx->kept, 16, 16, 8, errors, 0);
  printf("none_kept %g %g\n", (double)errors[0], (double)errors[1]);
  tx_type = 11; /* H_DCT */
  svt_aom_picture_full_distortion32_bits_single(ctx->given, ctx->kept, 16, 16, 8, errors, 1);
  printf("rows_alone %g %g\n", (double)errors[0], (double)errors[1]);
  tx_type = 1; /* ADST_DCT */
  svt_aom_picture_full_distortion32_bits_single(ctx->given, ctx->kept, 16, 8, 4, errors, 1);
  printf("sines_down %g %g\n", (double)errors[0], (double)errors[1]);
  tx_type = DCT_DCT, tx_size = ctx->mds_subres_step = 1, ctx->three_quad_energy = 100000;
  svt_aom_picture_full_distortion32_bits_single(ctx->given, ctx->kept, 32, 32, 32, errors, 1);
  printf("half_the_rows %g %g\n", (double)errors[0], (double)errors[1]);
  SHOW("beyond", ctx->three_quad_energy);
}
