#pragma once
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include "encode_context.h"

enum { EB_ErrorNone, EB_ErrorBadParameter, ENC_FIRST_PASS, AOM_CBR, I_SLICE, MAXQ = 255 };
enum { DCT_DCT, DIST_CALC_ONLY = 0, TUNE_PSNR = 1 };
#define CLIP3(low, high, value) ((value) < (low) ? (low) : (value) > (high) ? (high) : (value))
typedef int EbErrorType, EbBitDepth;

typedef struct {
  int frame_rate_numerator, pass, encoder_bit_depth;
  uint8_t enable_qm, min_qm_level, max_qm_level, min_chroma_qm_level, max_chroma_qm_level;
  uint8_t tune, lossless, enable_variance_boost, aq_mode;
  int8_t sharpness;
  double ac_bias;
  uint8_t padding[101];
} EbSvtAv1EncConfiguration;
typedef struct { EbSvtAv1EncConfiguration static_config; EncodeContext* enc_ctx; int sb_size, allintra; } Sequence;
typedef struct { uint8_t* y_buffer; int y_stride, width, height; } Source;
typedef struct { int org_x, org_y; uint8_t qindex; } SuperBlock;
typedef struct {
  struct { int base_q_idx; } quantization_params;
  struct { int delta_q_present, delta_q_res; } delta_q_params;
  struct { int segmentation_enabled; } segmentation_params;
} FrameHeader;
typedef struct PictureParentControlSet {
  EbDctor dctor;
  Sequence* scs;
  Source* enhanced_pic;
  FrameHeader frm_hdr;
  int aligned_width, aligned_height, blk_lambda_tuning;
} Parent;
typedef struct {
  Parent* ppcs;
  Sequence* scs;
  int slice_type, temporal_layer_index, sb_total_count;
  SuperBlock* sb_ptr_array[2];
} Picture;
typedef struct { int bwidth, bheight; } Geometry;
typedef struct {
  const Geometry* blk_geom;
  int blk_org_x, blk_org_y, hbd_md, mds_subres_step;
  uint64_t three_quad_energy;
  struct { int enabled; } rdoq_ctrls;
  int32_t given[32 * 32], kept[32 * 32];
} Block;

static const int tx_size_wide[] = {16, 64}, tx_size_high[] = {8, 32};

/* The encoder's own kernels answer with numbers that are easy to know again. */
#define spatial_full_dist_type_fun(...) ((void)luma, (uint64_t)7000)
#define svt_aom_picture_full_distortion32_bits_single(a, b, stride, w, h, errors, count) \
  ((errors)[0] = 8000, (errors)[1] = 9000, (void)(count))
/* Here a step doubles in 48 indices. */
#define svt_av1_convert_qindex_to_q_fp8(index, depth) ((void)(depth), (int)(4096 * exp2((index) / 48.0)))
#define svt_av1_compute_qdelta_fp(from, to, depth) ((int)lrint(48 * log2((double)(to) / (from))))
#define svt_av1_variance_adjust_qp(pcs) (void)(pcs)
#define SHOW(name, value) printf(name " %.17g\n", (double)(value))

EbErrorType svt_av1_set_default_params(EbSvtAv1EncConfiguration*);
EbErrorType svt_av1_enc_parse_parameter(EbSvtAv1EncConfiguration*, const char*, const char*);
EbErrorType svt_av1_enc_set_parameter(Sequence*, EbSvtAv1EncConfiguration*);
void svt_aom_picture_pre_processing_operations(Parent*, Sequence*);
void svt_av1_rc_init_sb_qindex(Picture*, Sequence*), recode(Picture*, Sequence*);
void decide(Picture*, Block*, uint8_t*), quantise(Picture*, Block*, uint8_t*);
void code(Picture*, Block*, Block*), deblock(Picture*, uint8_t*);
void close_encoder(EncodeContext*), free_picture(Parent*);
