#include "pcs.h"

void recode(Picture* pcs, Sequence* scs) {
  pcs->sb_ptr_array[0]->qindex = pcs->sb_ptr_array[1]->qindex = 120;
  pcs->ppcs->frm_hdr.quantization_params.base_q_idx = 120;
  if (scs->static_config.enable_variance_boost) {
    svt_av1_variance_adjust_qp(pcs);
  }
  printf("recoded %d %d\n", pcs->sb_ptr_array[0]->qindex, pcs->sb_ptr_array[1]->qindex);
}
