/* mdvsvm in an encoder's loop: a distortion and RDOQ weights that agree with the scaling lists.
 * C99, or any C++.
 *
 * A coefficient whose list entry is e has the weight (16 / e)^(2 power). A mdvsvm_loop never
 * changes after it is made, so any number of threads may use one. Every path gives the same bits. */
#ifndef MDVSVM_LOOP_H
#define MDVSVM_LOOP_H

#include "mdvsvm.h"
#include "mdvsvm_load.h"

#ifdef __cplusplus
extern "C" {
#endif

/* As HEVC numbers them. */
enum { MDVSVM_SLICE_B = 0, MDVSVM_SLICE_P, MDVSVM_SLICE_I, MDVSVM_SLICE_TYPES };

/* Weights are rounded to whole numbers of 2^-MDVSVM_WEIGHT_BITS, and kept at or below 16. */
enum { MDVSVM_WEIGHT_BITS = 12 };

typedef struct {
  double power;       /* 0 to 2; at 0 the distortion is plain squared error */
  double scale;       /* 0.25 to 4: multiplies the distortion */
  double rdoq;        /* 0 to 8: multiplies luma's weights in RDOQ; 0 means no RDOQ */
  double chroma_rdoq; /* 0.25 to 8: the weight of every chroma coefficient in RDOQ */
} mdvsvm_slice_settings;

typedef struct {
  mdvsvm_slice_settings slices[MDVSVM_SLICE_TYPES];
  /* The luma lists by rows, for intra and inter, and for sizes 4 (16 entries), 8, 16 and 32. */
  uint8_t lists[2][4][64];
  uint8_t dc[2][4];
} mdvsvm_loop_settings;

typedef struct mdvsvm_loop mdvsvm_loop;

/* Returns 1 and fills `settings` if the loaded profile has in-loop settings, else 0. */
int mdvsvm_bundle_loop_settings(const mdvsvm_bundle* bundle, mdvsvm_loop_settings* settings);

/* `settings` is not read after the call returns. `path` is one of MDVSVM_PATH_*. */
mdvsvm_status mdvsvm_loop_create(const mdvsvm_loop_settings* settings, int path,
                                 mdvsvm_loop** loop);
/* With all the folder's settings; MDVSVM_BAD_PROFILE if it has none for the loop. */
mdvsvm_status mdvsvm_loop_create_from_bundle(const mdvsvm_bundle* bundle, int path,
                                             mdvsvm_loop** loop);
void mdvsvm_loop_destroy(mdvsvm_loop* loop);

/* The calls below lie in an encoder's innermost loops, and do not check their arguments. */

/* Stands in for the sum of squared differences of two luma blocks of `size` 4, 8, 16, 32 or 64:
 * `scale` times the weighted squares of the orthonormal DCT of their difference, in 8x8 parts
 * (4x4 for size 4). I slices use the intra lists, and the others the inter lists. Strides count
 * samples. The 16-bit call takes samples or residuals of up to 14 bits, and does not scale them. */
uint64_t mdvsvm_distortion_8(const mdvsvm_loop* loop, int slice_type, int size, const uint8_t* a,
                             ptrdiff_t a_stride, const uint8_t* b, ptrdiff_t b_stride);
uint64_t mdvsvm_distortion_16(const mdvsvm_loop* loop, int slice_type, int size, const int16_t* a,
                              ptrdiff_t a_stride, const int16_t* b, ptrdiff_t b_stride);

/* What RDOQ multiplies each coefficient's error cost by, for a transform block of `size` 4 to 32,
 * by rows; null where the slice type has no RDOQ. The array is the loop's. */
const uint32_t* mdvsvm_rdoq_weights(const mdvsvm_loop* loop, int slice_type, int is_intra,
                                    int is_luma, int size);

/* The cost of leaving out each coefficient c of one 4x4 group:
 * (c * c * weight << shift) >> MDVSVM_WEIGHT_BITS, for a `shift` of 0 to 16. The three arrays
 * start at the group's corner, and have the same `stride`. */
void mdvsvm_rdoq_costs(const mdvsvm_loop* loop, const int16_t* coefficients,
                       const uint32_t* weights, ptrdiff_t stride, int shift, int64_t* costs);

/* ---- The part "shapes": for a codec with rectangular blocks and several transforms, as AV1 ----
 *
 * All its weights follow from the two 8x8 lists, and hold `scale`. Sides are 4, 8, 16, 32 or 64. */

enum { MDVSVM_DCT = 0, MDVSVM_ADST, MDVSVM_IDENTITY };

typedef struct mdvsvm_shapes mdvsvm_shapes;

/* As mdvsvm_loop_create. With null `settings`, every frequency has the weight 1. */
mdvsvm_status mdvsvm_shapes_create(const mdvsvm_loop_settings* settings, int path,
                                   mdvsvm_shapes** shapes);
void mdvsvm_shapes_destroy(mdvsvm_shapes* shapes);

/* The calls below do not check their arguments. */

/* As mdvsvm_distortion_8 and _16, with each 8x8 part multiplied by its own entry of `factors`.
 * `width` and `height` are any multiples of 4; unless both are of 8, the parts are 4x4. */
uint64_t mdvsvm_mapped_distortion_8(const mdvsvm_shapes* shapes, int slice_type, int width,
                                    int height, const float* factors, ptrdiff_t factor_stride,
                                    const uint8_t* a, ptrdiff_t a_stride, const uint8_t* b,
                                    ptrdiff_t b_stride);
uint64_t mdvsvm_mapped_distortion_16(const mdvsvm_shapes* shapes, int slice_type, int width,
                                     int height, const float* factors, ptrdiff_t factor_stride,
                                     const int16_t* a, ptrdiff_t a_stride, const int16_t* b,
                                     ptrdiff_t b_stride);

/* For each coefficient of a transform, the distortion that an error of 1 in it alone has: by rows,
 * and without the frequencies from 32 on. One side is at most four times the other, an ADST has at
 * most 16 points, and the identity 32. The array belongs to `shapes`. */
const float* mdvsvm_transform_weights(const mdvsvm_shapes* shapes, int slice_type, int width,
                                      int height, int kind_across, int kind_down);

/* errors[0] is the weighted sum of the squares of `given` less `kept`, and errors[1] that of `given`
 * alone. A null `kept` is all zero. The three arrays have the same `stride`, and `width` is a
 * multiple of 4. */
void mdvsvm_coefficient_errors(const mdvsvm_shapes* shapes, const float* weights,
                               const int32_t* given, const int32_t* kept, ptrdiff_t stride,
                               int width, int height, float errors[2]);

#ifdef __cplusplus
}
#endif
#endif
