enum { LAMBDA_BITS = 4 };
static const struct {
  int w, h;
} x264_pixel_size[] = {{16, 16}, {16, 8}, {4, 8}, {4, 4}};
static const uint8_t zigzag[16] = {0, 4, 1, 2, 5, 8, 12, 9, 6, 3, 7, 10, 13, 14, 11, 15};

static int squared_error(x264_t* h, int size, int p, pixel* fenc, pixel* fdec) {
  return h->pixf.ssd[size](x264_pixel_size[size].w);
}

/* Lambda, and then each coefficient and its step, as the assembly would get them. */
static void show_cabac(x264_t* h, const char* name, int lambda2, int b_chroma) {
  const int dc = 0, num_coefs = 16;
  dctcoef orig_coefs[16];
  int steps[16];
  for (int i = 0; i < num_coefs; ++i) orig_coefs[i] = -10000, steps[i] = 20000;
  const int* unquant_mf = steps;
  int last_nnz = h->quantf.coeff_last = 15;
  printf("%s %d", name, lambda2);
  for (int i = dc; i <= last_nnz; ++i) printf(" %d %d", orig_coefs[i], unquant_mf[i]);
  printf("\n");
}

static void show_cavlc(x264_t* h, int lambda2) {
  const int dc = 0, b_chroma = 0, b_8x8 = 0;
  int64_t delta_distortion[16], coef_weight2[16];
  printf("cavlc");
  for (int j = dc + b_chroma + b_8x8; j < 16; ++j) {
    const int i = zigzag[j];
    coef_weight2[i] = 4096;
    delta_distortion[i] = 1 * coef_weight2[zigzag[j]];
  }
  for (int i = 0; i < 16; ++i) printf(" %d", (int)delta_distortion[i]);
  printf("\n");
}
