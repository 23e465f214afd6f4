#include "common/common.h"

static const uint8_t unused_list[64] = {1};
const uint8_t* const x264_cqm_jvt[8] = {0, unused_list, 0, unused_list, 0, unused_list, 0, unused_list};

char* x264_param2string (x264_param_t* param) { return strdup("stock"); }

static int validate_parameters(x264_t* h, int b_open) {
  h->mb.b_lossless = h->param.rc.qp == 0;
  h->mb.i_psy_rd = h->param.analyse.b_psy && h->param.analyse.f_psy_rd > 0;
  if (h->param.rc.qp >= 0) {
    h->param.rc.i_qp_min = h->param.rc.i_qp_max = h->param.rc.qp;
    h->param.rc.i_aq_mode = 0;
    h->param.rc.b_mb_tree = 0;
  }
  return 0;
}

x264_t *x264_encoder_open(x264_param_t* param, void* api) {
  x264_t* h = calloc(1, sizeof *h);
  h->param = *param;
  h->api = api;
  if (validate_parameters( h, 1 ) < 0 )
    goto fail;
  h->mb.i_mb_count = 6 * 4;
  if (start_passes(h) == 0) return h;
fail:
  free(h);
  return NULL;
}

#define set_aspect_ratio(h, param, is_first)
static int encoder_try_reconfig(x264_t* h, x264_param_t* param) {
  set_aspect_ratio( h, param, 0 );
  h->param.analyse.i_trellis = param->analyse.i_trellis;
  return validate_parameters(h, 0);
}

void x264_encoder_reconfig(x264_t* h, x264_param_t* param) {
  const int failed = encoder_try_reconfig( h, param );
  if (failed) abort();
}

static int x264_frame_copy_picture(x264_t* h, frame_t* frame, x264_picture_t* picture) {
  *frame = (frame_t){{picture->luma}, {FENC_STRIDE}};
  return 0;
}

static void show_offsets(const char* name, frame_t* frame, const float* offsets) {
  printf("%s", name);
  for (int i = 0; i < 6 * 4; ++i) printf(" %g", offsets[i]);
  printf("\n");
}

int x264_encoder_encode(x264_t* h, x264_picture_t* pic_in) {
  frame_t fenc[1];
  if (x264_frame_copy_picture( h, fenc, pic_in ) < 0 )
    return -1;
  show_offsets("offsets", fenc, pic_in->prop.quant_offsets);
  show_offsets("second-pass-offsets", fenc, pic_in->prop.quant_offsets);
  const x264_param_t* own = &h->param;
  printf("options %d %d\n", own->analyse.b_psy, own->analyse.i_trellis);
  printf("aq %d %g\n", own->rc.i_aq_mode, own->rc.f_aq_strength);
  printf("range %d %d\nlists %d", own->rc.i_qp_min, own->rc.i_qp_max, own->i_cqm_preset);
  for (int i = 0; own->i_cqm_preset == X264_CQM_CUSTOM && i < 16 + 64; ++i) {
    printf(" %d", i < 16 ? own->cqm_4iy[i] : own->cqm_8py[i - 16]);
  }
  printf("\n");
  show_settings(h);
  show_costs(h, pic_in->luma);
  return 0;
}

#define x264_cqm_delete(h)
void x264_encoder_close(x264_t* h) {
  x264_cqm_delete( h );
  free(h);
}
