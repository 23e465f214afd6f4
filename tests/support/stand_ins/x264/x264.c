/* Its arguments are NAME VALUE pairs. "+ +" opens an encoder from a copy of the options so far, and
 * starts again; "reconfig TRELLIS" changes the last one. Each then shows what it does with the 96x64
 * plane on standard input. */
#include <getopt.h>

#include "common/common.h"

#define H1 printf
static const struct option options[] = {
    { "cqmfile", required_argument, NULL, 0 },
    {NULL, 0, NULL, 0}};

int main(int argc, char** argv) {
  static uint8_t luma[96 * 65];
  float given[6 * 4] = {0.5f};
  x264_picture_t picture = {luma, {given}};
  x264_param_t param, copy;
  x264_t* encoders[4];
  int count = 0;
  if (argc == 1) {
    H1( "  --cqmfile\n" );
    for (int i = 0; options[i].name; ++i) printf("%s\n", options[i].name);
    return 0;
  }
  x264_param_default(&param);
  for (char** pair = argv + 1; *pair; pair += 2) {
    if (!strcmp(pair[0], "+")) {
      copy = param;
      x264_param_default(&param);
      if (!(encoders[count++] = x264_encoder_open(&copy, NULL))) return 1;
    } else if (!strcmp(pair[0], "reconfig")) {
      param.analyse.i_trellis = atoi(pair[1]);
      x264_encoder_reconfig(encoders[count - 1], &param);
    } else if (!strcmp(pair[0], "profile")) {
      x264_param_apply_profile(&param, pair[1]);
    } else if (x264_param_parse(&param, pair[0], pair[1])) {
      return 2;
    }
  }
  if (!fread(luma, 96 * 64, 1, stdin)) return 3;
  for (int i = 0; i < count; ++i) {
    printf("encoder\n");
    if (x264_encoder_encode(encoders[i], &picture)) return 1;
    x264_encoder_close(encoders[i]);
  }
}
