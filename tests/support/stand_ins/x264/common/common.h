#include "base.h"

#define X264_MIN(a, b) ((a) < (b) ? (a) : (b))
#define X264_MAX(a, b) ((a) > (b) ? (a) : (b))
#define x264_emms()
#define x264_log(h, level, ...) (printf("log %d ", level), printf(__VA_ARGS__))

typedef uint8_t pixel;
typedef int16_t dctcoef;
enum { BIT_DEPTH = 8, QP_MAX_SPEC = 51, FENC_STRIDE = 96, FDEC_STRIDE = 96 };
enum { SLICE_TYPE_P, SLICE_TYPE_B, SLICE_TYPE_I };
extern const uint8_t* const x264_cqm_jvt[8];

typedef struct {
  pixel* plane[1];
  int i_stride[1];
} frame_t;

typedef struct {
  x264_param_t param;
  void *api;
  struct { int i_type; } sh;
  struct { int b_lossless, b_trellis, i_psy_rd, i_psy_trellis, i_mb_count, i_qp, i_last_qp, i_trellis_lambda2[2][2]; } mb;
  struct { int (*ssd[4])(int); } pixf;
  struct { int coeff_last; } quantf;
} x264_t;

x264_t *x264_encoder_open(x264_param_t* param, void* api);
void x264_encoder_reconfig(x264_t* h, x264_param_t* param);
int x264_encoder_encode(x264_t* h, x264_picture_t* pic_in);
void x264_encoder_close(x264_t* h);
char* x264_param2string(x264_param_t* param);
void show_settings(x264_t* h);
int start_passes(x264_t* h);
void show_costs(x264_t* h, pixel* luma);
