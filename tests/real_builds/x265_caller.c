/* A caller of libx265 that gives offsets of its own, and reconfigures the encoder by the parameters
 * that it opened it with. Arguments: whether to reconfigure, and names and values of options. From
 * standard input it reads a float for each 8x8 cell, and then codes 8-bit planes of 128x128. */
#include <stdio.h>
#include <stdlib.h>
#include <x265.h>

enum { SIDE = 128, CELLS = SIDE / 8 };

int main(int argc, char** argv) {
  static unsigned char luma[SIDE * SIDE], grey[SIDE * SIDE];
  static float offsets[CELLS * CELLS];
  x265_param* const param = x265_param_alloc();
  x265_picture* const picture = x265_picture_alloc();
  x265_param_default(param);
  param->sourceWidth = param->sourceHeight = SIDE;
  param->fpsNum = 30, param->fpsDenom = 1;
  for (int i = 2; i + 1 < argc; i += 2) {
    if (x265_param_parse(param, argv[i], argv[i + 1])) return 1;
  }
  x265_encoder* const encoder = x265_encoder_open(param);
  if (!encoder || (atoi(argv[1]) && x265_encoder_reconfig(encoder, param))) return 2;
  if (!fread(offsets, sizeof offsets, 1, stdin)) return 3;
  x265_picture_init(param, picture);
  picture->planes[0] = luma, picture->planes[1] = picture->planes[2] = grey;
  picture->stride[0] = picture->stride[1] = picture->stride[2] = SIDE;
  picture->quantOffsets = offsets;
  for (int is_open = 1, is_out = 1; is_open || is_out > 0;) {
    x265_nal* units;
    uint32_t count = 0;
    is_open = is_open && fread(luma, sizeof luma, 1, stdin);
    is_out = x265_encoder_encode(encoder, &units, &count, is_open ? picture : NULL, NULL);
    for (uint32_t i = 0; i < count; ++i) fwrite(units[i].payload, units[i].sizeBytes, 1, stdout);
  }
  x265_encoder_close(encoder);
  return 0;
}
