#include "pcs.h"
#include "svt_log.h"

EbErrorType svt_av1_set_default_params(EbSvtAv1EncConfiguration* config_ptr) {
  config_ptr->frame_rate_numerator = 60000;
  config_ptr->pass = config_ptr->enable_qm = config_ptr->lossless = config_ptr->sharpness = 0;
  config_ptr->ac_bias = config_ptr->enable_variance_boost = 0;
  config_ptr->encoder_bit_depth = config_ptr->min_qm_level = config_ptr->min_chroma_qm_level = 8;
  config_ptr->max_qm_level = config_ptr->max_chroma_qm_level = 15;
  config_ptr->tune = TUNE_PSNR;
  config_ptr->aq_mode = 2;
  return EB_ErrorNone;
}

#define OPTION(text, member) \
  if (!strcmp(name, text)) return config_struct->member = atoi(value), EB_ErrorNone

EbErrorType svt_av1_enc_parse_parameter(EbSvtAv1EncConfiguration* config_struct, const char* name,
                                        const char* value) {
  if (!strcmp(name, "keyint")) return EB_ErrorNone;
  OPTION("enable-qm", enable_qm);
  OPTION("qm-min", min_qm_level);
  OPTION("qm-max", max_qm_level);
  OPTION("chroma-qm-min", min_chroma_qm_level);
  OPTION("chroma-qm-max", max_chroma_qm_level);
  OPTION("tune", tune);
  OPTION("lossless", lossless);
  OPTION("enable-variance-boost", enable_variance_boost);
  return EB_ErrorBadParameter;
}
