#include "common/common.h"

#define CMP_OPT_FIRST_PASS(name, value) (void)opts

int start_passes(x264_t* h) {
  const char* opts = h->param.first_pass;
  if (opts) {
    CMP_OPT_FIRST_PASS( "mbtree", h->param.rc.b_mb_tree );
  }
  char* text = x264_param2string(&h->param);
  printf("statistics %s\n", text);
  free(text);
  return 0;
}
