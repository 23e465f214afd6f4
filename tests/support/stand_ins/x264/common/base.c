#include "base.h"

enum { PROFILE_MAIN, PROFILE_HIGH };

void x264_param_default(x264_param_t* param) {
  memset(param, 0, sizeof *param);
  param->i_width = 96, param->i_height = 64, param->pf_log = "stdout";
  param->analyse.b_psy = param->analyse.b_transform_8x8 = param->analyse.i_trellis = 1;
  param->analyse.i_subpel_refine = 7, param->analyse.f_psy_rd = 1;
  param->rc.qp = -1, param->rc.i_qp_max = 99;
  param->rc.f_aq_strength = param->rc.i_aq_mode = param->rc.b_mb_tree = 1;
}

void x264_param_cleanup(x264_param_t* param) { param->opaque = NULL; }

static int profile_string_to_int(const char* name) { return !strcmp(name, "high"); }

void x264_param_apply_profile(x264_param_t* param, const char* profile) {
  int code = profile_string_to_int(profile);
  param->analyse.b_transform_8x8 = code == PROFILE_HIGH;
}

int x264_param_parse(x264_param_t* p, const char* name, const char* value) {
  int b_error = 0;
#define TAKE(text, field, read) else if (!strcmp(name, text)) p->field = read(value);
  if( 0 );
  TAKE("psy", analyse.b_psy, atoi)
  TAKE("psy-rd", analyse.f_psy_rd, atof)
  TAKE("trellis", analyse.i_trellis, atoi)
  TAKE("aq-mode", rc.i_aq_mode, atoi)
  TAKE("subme", analyse.i_subpel_refine, atoi)
  TAKE("qp", rc.qp, atoi)
  TAKE("cqm", i_cqm_preset, atoi)
  TAKE("first-pass", first_pass, (const char*))
  TAKE("zones", opaque, (void*))
  else b_error = 1;
  return b_error;
}
