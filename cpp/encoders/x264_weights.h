/* The adapter's part in x264's decisions and trellis. It follows x264's common.h. */
#ifndef MDVSVM_X264_WEIGHTS_H
#define MDVSVM_X264_WEIGHTS_H

#include "x264.h"

/* The most that x264 has in its own tables of lambda, and in its sums of costs. */
enum { MDVSVM_X264_MOST_LAMBDA = (1 << 27) - 1, MDVSVM_X264_MOST_COST = 1 << 28 };

#define MDVSVM_X264_LOOP (h->mdvsvm ? h->mdvsvm->loop : NULL)

/* A partition is one square or two. */
static inline int mdvsvm_x264_distortion(const x264_t* h, int width, int height,
                                         const pixel* source, const pixel* decoded) {
  const int side = width < height ? width : height;
  uint64_t sum = 0;
  x264_emms();
  for (int y = 0; y < height; y += side) {
    for (int x = 0; x < width; x += side) {
      const void *a = source + y * FENC_STRIDE + x, *b = decoded + y * FDEC_STRIDE + x;
      sum += sizeof(pixel) == 1 ? mdvsvm_distortion_8(h->mdvsvm->loop, MDVSVM_X264_SLICE, side, a,
                                                      FENC_STRIDE, b, FDEC_STRIDE)
                                : mdvsvm_distortion_16(h->mdvsvm->loop, MDVSVM_X264_SLICE, side, a,
                                                       FENC_STRIDE, b, FDEC_STRIDE);
    }
  }
  return sum < MDVSVM_X264_MOST_COST ? (int)sum : MDVSVM_X264_MOST_COST;
}
#define MDVSVM_X264_DISTORTION(plain)                                                            \
  (p == 0 && MDVSVM_X264_LOOP                                                                    \
       ? mdvsvm_x264_distortion(h, x264_pixel_size[size].w, x264_pixel_size[size].h, fenc, fdec) \
       : (plain))

/* A slice type may have no trellis. */
#define MDVSVM_X264_TRELLIS_SWITCH                                                \
  if (MDVSVM_X264_LOOP && !h->mdvsvm->weights[MDVSVM_X264_SLICE][0][0][0].own[0]) \
  h->mb.b_trellis = 0

/* A change of QP costs more bits than a small one gains, so a macroblock keeps the QP of the one
 * before it, and lambda alone follows the QP that was wanted. x264 itself keeps it within 1, and
 * lambda with it. That stays without RD decisions, where they choose the QP, and in a buffer's
 * emergency. */
enum { MDVSVM_X264_MOST_HELD_QP = 2 };

static inline int mdvsvm_x264_holds_qp(const x264_t* h, int wanted_qp) {
  const int subme = h->param.analyse.i_subpel_refine;
  return MDVSVM_X264_LOOP && MDVSVM_X264_HAS_MAP && subme >= 6 && subme < 10 &&
         wanted_qp <= QP_MAX_SPEC && abs(wanted_qp - h->mb.i_last_qp) <= MDVSVM_X264_MOST_HELD_QP;
}
#define MDVSVM_X264_HOLD_QP                                       \
  const int mdvsvm_wanted_qp = h->mb.i_qp;                        \
  const int mdvsvm_is_held = mdvsvm_x264_holds_qp(h, h->mb.i_qp); \
  if (mdvsvm_is_held) h->mb.i_qp = h->mb.i_last_qp

static inline void mdvsvm_x264_shift_lambdas(x264_t* h, int* lambda, int qp_steps) {
  /* Lambda doubles in three steps. */
  static const int factors[2 * MDVSVM_X264_MOST_HELD_QP + 1] = {161, 203, 256, 323, 406};
  const int64_t factor = factors[MDVSVM_X264_MOST_HELD_QP + qp_steps];
  *lambda = (int)(*lambda * factor >> 8);
  for (int i = 0; i < 4; ++i) {
    int* const of_trellis = &h->mb.i_trellis_lambda2[i / 2][i % 2];
    if (h->param.analyse.i_trellis) *of_trellis = (int)(*of_trellis * factor >> 8);
  }
}
#define MDVSVM_X264_FOLLOW_WANTED_QP(analysis) \
  if (mdvsvm_is_held)                          \
  mdvsvm_x264_shift_lambdas(h, &(analysis).i_lambda2, mdvsvm_wanted_qp - h->mb.i_last_qp)

/* Null for plain errors. psy-trellis compares coefficients with the source's, so it takes none.
 * Only lambda tells an intra block: while modes are tried, the macroblock has no type yet. */
static inline const mdvsvm_x264_weights* mdvsvm_x264_block(const x264_t* h, int lambda,
                                                           int is_chroma, int is_8x8) {
  if (!MDVSVM_X264_LOOP || h->mb.i_psy_trellis) return NULL;
  const int is_intra = lambda == h->mb.i_trellis_lambda2[is_chroma][1];
  return &h->mdvsvm->weights[MDVSVM_X264_SLICE][is_intra][!is_chroma][is_8x8];
}

static inline int mdvsvm_x264_lambda(const mdvsvm_x264_weights* weights, int lambda) {
  const int64_t scaled = (int64_t)lambda * weights->lambda_factor >> MDVSVM_WEIGHT_BITS;
  return scaled < MDVSVM_X264_MOST_LAMBDA ? (int)scaled : MDVSVM_X264_MOST_LAMBDA;
}

/* The trellis for CABAC is in assembly, with a fixed table of weights. But w (c - level * step)^2
 * is the plain error of a coefficient and a step that are both multiplied by the root of w. DC,
 * which x264 rounds as the decoder will, stays as it is: its weight divides lambda instead. */
static inline void mdvsvm_x264_scale(const mdvsvm_x264_weights* weights, const uint8_t* scan,
                                     int last, dctcoef* coefficients, const int* steps,
                                     int* scaled_steps) {
  const int64_t half = 1 << (MDVSVM_WEIGHT_BITS - 1);
  for (int i = 0; i <= last; ++i) {
    const int place = scan[i];
    const int64_t root = weights->roots[place];
    coefficients[place] = (dctcoef)((coefficients[place] * root + half) >> MDVSVM_WEIGHT_BITS);
    scaled_steps[place] = (int)((steps[place] * root + half) >> MDVSVM_WEIGHT_BITS);
  }
}

/* These stand in the trellises, and use their variables. The assembly loads two steps at once. */
#define MDVSVM_X264_WEIGH_CABAC                                                              \
  int mdvsvm_steps[64 + 1];                                                                  \
  const mdvsvm_x264_weights* const mdvsvm_block =                                            \
      mdvsvm_x264_block(h, lambda2, b_chroma, num_coefs == 64);                              \
  if (mdvsvm_block) lambda2 = mdvsvm_x264_lambda(mdvsvm_block, lambda2);                     \
  if (mdvsvm_block && !dc && !b_chroma && last_nnz > 0) {                                    \
    mdvsvm_x264_scale(mdvsvm_block, zigzag, last_nnz, orig_coefs, unquant_mf, mdvsvm_steps); \
    unquant_mf = mdvsvm_steps;                                                               \
  }
#define MDVSVM_X264_WEIGH_CAVLC(error, place)                        \
  const mdvsvm_x264_weights* const mdvsvm_block =                    \
      mdvsvm_x264_block(h, lambda2 >> LAMBDA_BITS, b_chroma, b_8x8); \
  if (mdvsvm_block)                                                  \
  (error) = (error) * mdvsvm_block->own[dc ? 0 : (place)] / (1 << MDVSVM_WEIGHT_BITS)

#endif
