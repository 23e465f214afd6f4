#include "pcs.h"
#include "svt_log.h"

static void copy_api_from_app(Sequence* scs, EbSvtAv1EncConfiguration* given) {
  scs->static_config = *given;
}

EbErrorType svt_av1_enc_set_parameter(Sequence* scs, EbSvtAv1EncConfiguration* config_struct) {
  copy_api_from_app(scs, config_struct);
  return EB_ErrorNone;
}
