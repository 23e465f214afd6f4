#include "common/common.h"

void show_settings(x264_t* h) {
  char* text = x264_param2string(&h->param);
  printf("settings %s\n", text);
  free(text);
}
