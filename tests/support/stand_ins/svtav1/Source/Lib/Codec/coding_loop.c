#include "pcs.h"

void code(Picture* pcs, Block* md_ctx, Block* ed_ctx) {
  if (pcs->ppcs->blk_lambda_tuning) *md_ctx = *ed_ctx;
}
