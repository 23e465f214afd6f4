#include "pcs.h"

void svt_av1_rc_init_sb_qindex(Picture* pcs, Sequence* scs) {
  pcs->sb_ptr_array[0]->qindex = pcs->sb_ptr_array[1]->qindex = 100;
  pcs->ppcs->frm_hdr.quantization_params.base_q_idx = 100;
  if (scs->static_config.enable_variance_boost) {
    svt_av1_variance_adjust_qp(pcs);
  }
  printf("indices %d %d\n", pcs->sb_ptr_array[0]->qindex, pcs->sb_ptr_array[1]->qindex);
}
