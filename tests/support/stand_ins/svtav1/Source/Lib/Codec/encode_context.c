#include "pcs.h"

static void encode_context_dctor(EbPtr any) {
  EncodeContext* encoder = any;
  encoder->dctor = NULL;
}

void close_encoder(EncodeContext* encoder) { encode_context_dctor(encoder); }
