/* The half of the adapter for SVT-AV1 that needs none of its types: what an error weighs, by its
 * place in a picture and its frequency. C99, or any C++. */
#ifndef MDVSVM_SVTAV1_WEIGHTS_H
#define MDVSVM_SVTAV1_WEIGHTS_H

#include "../include/mdvsvm_host.h"

#ifdef __cplusplus
extern "C" {
#endif

/* One open encoder's. */
typedef struct mdvsvm_svt mdvsvm_svt;
/* One picture's. From mdvsvm_svt_begin on, any number of threads may read it. */
typedef struct mdvsvm_svt_picture mdvsvm_svt_picture;

/* Takes over `host`, also if it fails. `*encoder` is null if the host is. */
mdvsvm_status mdvsvm_svt_open(mdvsvm_host* host, mdvsvm_svt** encoder);
void mdvsvm_svt_close(mdvsvm_svt* encoder);

/* Makes `*picture` if that is null, unless the profile has neither offsets nor in-loop settings. */
void mdvsvm_svt_analyze(const mdvsvm_svt* encoder, mdvsvm_svt_picture** picture,
                        const uint8_t* luma, ptrdiff_t stride, int width, int height);
void mdvsvm_svt_free(mdvsvm_svt_picture* picture);

/* Before the picture is coded, at a size that may be less than the source's. With a
 * `superblock_size` other than 0, a share of the offsets is left to the superblocks' QPs. */
void mdvsvm_svt_begin(mdvsvm_svt_picture* picture, int slice_type, int width, int height,
                      int superblock_size);
/* Whether anything was left to them, and what the step of the one at x, y is multiplied by. */
int mdvsvm_svt_moves_steps(const mdvsvm_svt_picture* picture);
double mdvsvm_svt_step_ratio(const mdvsvm_svt_picture* picture, int x, int y);

/* The calls below lie in the innermost loops, and do not check their arguments. */

/* The mean weight of a block's place. */
float mdvsvm_svt_place_weight(const mdvsvm_svt_picture* picture, int x, int y, int width,
                              int height);

/* Luma's squared error, with the arguments of SVT-AV1's own kernels. The source's offset tells the
 * place. */
uint64_t mdvsvm_svt_pixel_error(const mdvsvm_svt_picture* picture, int is_16_bits,
                                const uint8_t* source, uint32_t source_offset,
                                uint32_t source_stride, const uint8_t* other, int32_t other_offset,
                                uint32_t other_stride, int width, int height);

/* As mdvsvm_transform_weights, for one of AV1's 16 transform types. */
const float* mdvsvm_svt_transform_weights(const mdvsvm_svt_picture* picture, int width, int height,
                                          int type);

/* Luma's errors with the kept coefficients and without any. From `given` on, the arguments are
 * those of SVT-AV1's own kernel. `beyond` is the energy that a 64-point transform drops. */
void mdvsvm_svt_coefficient_errors(const mdvsvm_svt_picture* picture, float place_weight,
                                   const float* weights, uint64_t* beyond, const int32_t* given,
                                   const int32_t* kept, uint32_t stride, uint32_t width,
                                   uint32_t height, uint64_t* errors, uint32_t kept_count);

/* What the trellis multiplies luma's errors by, beside the weights of place and frequency. 0 means
 * that the slice type has no trellis. */
float mdvsvm_svt_trellis_weight(const mdvsvm_svt_picture* picture);
/* In decisions and in the trellis. */
float mdvsvm_svt_chroma_weight(const mdvsvm_svt_picture* picture);

#ifdef __cplusplus
}
#endif
#endif
