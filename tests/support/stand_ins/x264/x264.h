#define X264_BUILD 164

enum { X264_LOG_ERROR, X264_LOG_WARNING, X264_LOG_INFO };
enum { X264_CQM_FLAT, X264_CQM_JVT, X264_CQM_CUSTOM, X264_AQ_VARIANCE = 1 };

typedef struct {
  int i_width, i_height, i_keyint_max, i_frame_total, i_avcintra_class, b_opencl, i_cqm_preset;
  void *opaque, *opencl_device_id;
  const char *psz_cqm_file, *pf_log, *first_pass;
  uint8_t cqm_4iy[16], cqm_4py[16], cqm_4ic[16], cqm_4pc[16];
  uint8_t cqm_8iy[64], cqm_8py[64], cqm_8ic[64], cqm_8pc[64];
  struct {
    int b_psy, b_transform_8x8, i_subpel_refine, i_trellis;
    float f_psy_rd, f_psy_trellis;
  } analyse;
  struct {
    int qp, i_aq_mode, i_qp_min, i_qp_max, b_mb_tree, b_stat_write, b_stat_read;
    float f_aq_strength;
  } rc;
} x264_param_t;

typedef struct {
  uint8_t* luma;
  struct { float* quant_offsets; } prop;
} x264_picture_t;
