/* The adapter for SVT-AV1. `mdvsvm integrate svtav1` adds a call of each macro to SVT-AV1's source,
 * and the member `mdvsvm` to two of its inner structures: EncodeContext holds the encoder's masks,
 * and PictureParentControlSet a picture's weights. Both are null without masks.
 *
 * The macros use SVT-AV1's own names: `pcs` is the picture, and `ctx` the block. */
#ifndef MDVSVM_SVTAV1_H
#define MDVSVM_SVTAV1_H

#include "svtav1_weights.h"

#define MDVSVM_SVT_PICTURE (pcs->ppcs->mdvsvm)

/* ---- A picture ---- */

/* Before denoising and temporal filtering. At 10 bits, y_buffer holds the upper 8. The first of two
 * passes codes nothing. */
#define MDVSVM_SVT_ANALYZE(parent)                                                          \
  if ((parent)->scs->static_config.pass != ENC_FIRST_PASS)                                  \
  mdvsvm_svt_analyze((parent)->scs->enc_ctx->mdvsvm, &(parent)->mdvsvm,                     \
                     (parent)->enhanced_pic->y_buffer, (parent)->enhanced_pic->y_stride,    \
                     (parent)->enhanced_pic->width, (parent)->enhanced_pic->height)

/* Only the lowest layer codes enough to pay for delta QPs. CBR and segments have their own. */
#define MDVSVM_SVT_MAY_MOVE_STEPS                                                           \
  (pcs->temporal_layer_index == 0 && pcs->scs->enc_ctx->rc_cfg.mode != AOM_CBR &&           \
   !pcs->ppcs->frm_hdr.segmentation_params.segmentation_enabled)
/* Settings follow how much is predicted from a frame, and in all intra nothing is. */
#define MDVSVM_SVT_SLICE_TYPE                                                               \
  (pcs->scs->allintra || pcs->temporal_layer_index > 0 ? MDVSVM_SLICE_B                     \
   : pcs->slice_type == I_SLICE                        ? MDVSVM_SLICE_I                     \
                                                       : MDVSVM_SLICE_P)
#define MDVSVM_SVT_BEGIN                                                                    \
  mdvsvm_svt_begin(MDVSVM_SVT_PICTURE, MDVSVM_SVT_SLICE_TYPE, pcs->ppcs->aligned_width,     \
                   pcs->ppcs->aligned_height, MDVSVM_SVT_MAY_MOVE_STEPS ? pcs->scs->sb_size : 0)

/* Before variance boost and the temporal model add theirs. SVT-AV1's lambda follows a superblock's
 * QP. Coarse deltas cost fewer bits, and a q_index of 0 would be lossless. */
#define MDVSVM_SVT_MOVE_STEPS                                                               \
  if (mdvsvm_svt_moves_steps(MDVSVM_SVT_PICTURE)) {                                         \
    FrameHeader* const header = &pcs->ppcs->frm_hdr;                                        \
    const int base = header->quantization_params.base_q_idx;                                \
    const EbBitDepth depth = pcs->scs->static_config.encoder_bit_depth;                     \
    const int step = svt_av1_convert_qindex_to_q_fp8(base, depth);                          \
    header->delta_q_params.delta_q_present = base > 0;                                      \
    header->delta_q_params.delta_q_res = base >= 48 ? 8 : base >= 24 ? 4 : 2;               \
    for (int index = 0; base > 0 && index < pcs->sb_total_count; ++index) {                 \
      SuperBlock* const each = pcs->sb_ptr_array[index];                                    \
      const double ratio = mdvsvm_svt_step_ratio(MDVSVM_SVT_PICTURE, each->org_x, each->org_y); \
      const int moved = base + svt_av1_compute_qdelta_fp(step, (int)(step * ratio), depth); \
      each->qindex = (uint8_t)CLIP3(1, MAXQ, moved);                                        \
    }                                                                                       \
  }

/* ---- Distortion ---- */

#define MDVSVM_SVT_PLACE_WEIGHT                                                             \
  mdvsvm_svt_place_weight(MDVSVM_SVT_PICTURE, ctx->blk_org_x, ctx->blk_org_y,               \
                          ctx->blk_geom->bwidth, ctx->blk_geom->bheight)

/* These four wrap the name of a kernel. Each leaves a macro that takes the call's arguments. */
#define MDVSVM_SVT_BLOCK_ERROR(kernel) MDVSVM_SVT_BLOCK_ERROR_OF
#define MDVSVM_SVT_PLANE_ERROR(kernel) MDVSVM_SVT_PLANE_ERROR_OF
#define MDVSVM_SVT_TRANSFORM_ERRORS(kernel) MDVSVM_SVT_TRANSFORM_ERRORS_OF
#define MDVSVM_SVT_DCT_ERRORS(kernel) MDVSVM_SVT_DCT_ERRORS_OF

#define MDVSVM_SVT_BLOCK_ERROR_OF(...) MDVSVM_SVT_PIXELS(1, ctx->hbd_md, __VA_ARGS__)
#define MDVSVM_SVT_PLANE_ERROR_OF(...) MDVSVM_SVT_PIXELS(plane == 0, is_16bit, __VA_ARGS__)
#define MDVSVM_SVT_PIXELS(is_luma, is_16_bits, ...)                                         \
  (MDVSVM_SVT_PICTURE && (is_luma)                                                          \
       ? mdvsvm_svt_pixel_error(MDVSVM_SVT_PICTURE, is_16_bits, __VA_ARGS__)                \
       : spatial_full_dist_type_fun(__VA_ARGS__))

/* A residual may have only every second or fourth row. Its frequencies are then the lower ones of
 * the whole block's transform. */
#define MDVSVM_SVT_TRANSFORM_ERRORS_OF(...) \
  MDVSVM_SVT_COEFFICIENTS(tx_type, ctx->mds_subres_step, __VA_ARGS__)
#define MDVSVM_SVT_DCT_ERRORS_OF(...) MDVSVM_SVT_COEFFICIENTS(DCT_DCT, 0, __VA_ARGS__)
#define MDVSVM_SVT_COEFFICIENTS(type, row_shift, ...)                                       \
  (MDVSVM_SVT_PICTURE                                                                       \
       ? mdvsvm_svt_coefficient_errors(                                                     \
             MDVSVM_SVT_PICTURE, MDVSVM_SVT_PLACE_WEIGHT,                                   \
             mdvsvm_svt_transform_weights(MDVSVM_SVT_PICTURE, tx_size_wide[tx_size],        \
                                          tx_size_high[tx_size] << (row_shift), type),      \
             &ctx->three_quad_energy, __VA_ARGS__)                                          \
       : svt_aom_picture_full_distortion32_bits_single(__VA_ARGS__))

/* The offsets are made for luma's errors, and chroma does better without them. */
#define MDVSVM_SVT_CHROMA(error)                                                            \
  (MDVSVM_SVT_PICTURE ? (uint64_t)((double)(error) * mdvsvm_svt_chroma_weight(MDVSVM_SVT_PICTURE)) \
                      : (error))
#define MDVSVM_SVT_CHROMA_PAIR(errors) \
  ((errors)[0] = MDVSVM_SVT_CHROMA((errors)[0]), (errors)[1] = MDVSVM_SVT_CHROMA((errors)[1]))

/* ---- The quantiser and its trellis ---- */

/* At a very low CRF, SVT-AV1 makes frames lossless, but still quantises them with the matrices that
 * a decoder leaves out. Profiles turn the matrices on, so under masks that is mended. */
#define MDVSVM_SVT_MAY_USE_MATRICES \
  (!pcs->scs->enc_ctx->mdvsvm || !svt_av1_is_lossless_segment(pcs, ctx->blk_ptr->segment_id))

/* The pass that codes the chosen modes tells the quantiser the block only for a lambda of its own. */
#define MDVSVM_SVT_TELL_BLOCK                                                               \
  if (MDVSVM_SVT_PICTURE)                                                                   \
  md_ctx->blk_geom = ed_ctx->blk_geom, md_ctx->blk_org_x = ed_ctx->blk_org_x,               \
  md_ctx->blk_org_y = ed_ctx->blk_org_y

#define MDVSVM_SVT_HAS_TRELLIS \
  (!MDVSVM_SVT_PICTURE || mdvsvm_svt_trellis_weight(MDVSVM_SVT_PICTURE) > 0)

/* What is common to a block's errors divides its lambda. */
#define MDVSVM_SVT_TRELLIS_LAMBDA(lambda)                                                   \
  (!MDVSVM_SVT_PICTURE ? (lambda)                                                           \
   : plane ? (int64_t)((double)(lambda) / mdvsvm_svt_chroma_weight(MDVSVM_SVT_PICTURE))     \
           : (int64_t)((double)(lambda) / MDVSVM_SVT_PLACE_WEIGHT /                         \
                       mdvsvm_svt_trellis_weight(MDVSVM_SVT_PICTURE)))
#define MDVSVM_SVT_TRELLIS_WEIGHTS                                                          \
  const float* const mdvsvm_weights =                                                       \
      MDVSVM_SVT_PICTURE && plane == 0                                                      \
          ? mdvsvm_svt_transform_weights(MDVSVM_SVT_PICTURE, tx_size_wide[tx_size],         \
                                         tx_size_high[tx_size], tx_type)                    \
          : NULL
#define MDVSVM_SVT_WEIGHTED(error) \
  (mdvsvm_weights ? (int64_t)((float)(error) * mdvsvm_weights[ci]) : (error))

#endif
