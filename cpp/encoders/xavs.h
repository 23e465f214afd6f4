/* The adapter for xavs, in C99. `mdvsvm integrate xavs` adds a call of each macro to xavs's source,
 * and the member `mdvsvm` to its context. */
#ifndef MDVSVM_XAVS_H
#define MDVSVM_XAVS_H

#include <string.h>

#include "../include/mdvsvm_host.h"

/* Both are null without masks. */
typedef struct {
  mdvsvm_host* host;
  mdvsvm_suppressor* suppressor;
} mdvsvm_xavs;

static inline void mdvsvm_xavs_close(mdvsvm_xavs* state) {
  mdvsvm_suppressor_destroy(state->suppressor);
  mdvsvm_host_close(state->host);
}

/* Zero, after a message, if the masks cannot be used. */
static inline int mdvsvm_xavs_open(mdvsvm_xavs* state, double frame_rate, int is_lossless,
                                   int frame_threads) {
  const unsigned takes =
      MDVSVM_USES_SUPPRESSION | MDVSVM_USES_JND_DISTORTION | MDVSVM_USES_EQUIVALENT_QP;
  if (mdvsvm_host_open("xavs", 0, takes, 0, 0, &state->host) != MDVSVM_OK) return 0;
  if (!mdvsvm_host_uses(state->host, MDVSVM_USES_SUPPRESSION)) return 1;
  if (is_lossless || frame_threads > 1) {
    mdvsvm_host_log(state->host, MDVSVM_LOG_ERROR,
                    is_lossless ? "a lossless encode takes no masks: unset MDVSVM_LOAD"
                                : "JND suppression needs xavs to code one frame at a time");
  } else if (mdvsvm_suppressor_create(state->host, MDVSVM_TRANSFORMS_AVS, frame_rate,
                                      &state->suppressor) == MDVSVM_OK) {
    return 1;
  }
  mdvsvm_host_close(state->host);
  return 0;
}

/* `count` blocks of 8x8 coefficients: one, or the four of a macroblock. */
static inline void mdvsvm_xavs_suppress(const mdvsvm_suppressor* suppressor, int x, int y,
                                        int16_t* blocks, int count) {
  for (int i = 0; i < count; ++i) {
    mdvsvm_suppress_16(suppressor, x + i % 2 * 8, y + i / 2 * 8, 8, 0, blocks + 64 * i);
  }
}

/* xavs never writes the rows that pad a picture's height. In the stock encoder they hold the zeros
 * of fresh memory, but beside us they would hold whatever we have freed. */
static inline void mdvsvm_xavs_clear_padding(uint8_t* const* planes, const int* strides, int width,
                                             int height, int padded_height) {
  for (int plane = 0; plane < 3; ++plane) {
    const int shift = plane > 0;
    for (int y = height >> shift; y < padded_height >> shift; ++y) {
      memset(planes[plane] + y * strides[plane], 0, width >> shift);
    }
  }
}

/* All of these stand where xavs's context is named h. */
#define MDVSVM_XAVS_OPEN                                                                    \
  if (!mdvsvm_xavs_open(&h->mdvsvm, (double)h->param.i_fps_num / h->param.i_fps_den,        \
                        h->mb.b_lossless, h->i_thread_frames)) {                            \
    xavs_free(h);                                                                           \
    return 0;                                                                               \
  }
#define MDVSVM_XAVS_CLOSE mdvsvm_xavs_close(&h->mdvsvm)
/* The plane is padded to whole macroblocks. */
#define MDVSVM_XAVS_START_FRAME                                                             \
  if (h->mdvsvm.suppressor) {                                                               \
    const mdvsvm_plane luma = {h->fenc->plane[0],       h->fenc->i_stride[0],               \
                               16 * h->sps->i_mb_width, 16 * h->sps->i_mb_height, 1, 8};    \
    mdvsvm_xavs_clear_padding(h->fenc->plane, h->fenc->i_stride, luma.width,                \
                              h->param.i_height, luma.height);                              \
    mdvsvm_host_require(                                                                    \
        mdvsvm_suppressor_analyze_next(h->mdvsvm.suppressor, &luma, h->fenc->i_frame));     \
  }

/* The thresholds, and a place in the current macroblock. */
#define MDVSVM_XAVS_AT(x, y) h->mdvsvm.suppressor, 16 * h->mb.i_mb_x + (x), 16 * h->mb.i_mb_y + (y)
#define MDVSVM_XAVS_SUPPRESS(blocks, first, count)                                          \
  if (h->mdvsvm.suppressor)                                                                 \
  mdvsvm_xavs_suppress(MDVSVM_XAVS_AT((first) % 2 * 8, (first) / 2 * 8), (int16_t*)(blocks), count)
#define MDVSVM_XAVS_DISTORTION(shape, plane, x, y, plain)                                   \
  ((plane) == 0 && mdvsvm_host_uses(h->mdvsvm.host, MDVSVM_USES_JND_DISTORTION)             \
       ? (int)mdvsvm_visible_error_8(                                                       \
             MDVSVM_XAVS_AT(x, y), xavs_pixel_size[shape].w, xavs_pixel_size[shape].h,      \
             h->mb.pic.p_fenc[0] + (y) * FENC_STRIDE + (x), FENC_STRIDE,                    \
             h->mb.pic.p_fdec[0] + (y) * FDEC_STRIDE + (x), FDEC_STRIDE)                    \
       : (plain))
#define MDVSVM_XAVS_LAMBDA_QP(qp)                                                           \
  (mdvsvm_host_uses(h->mdvsvm.host, MDVSVM_USES_EQUIVALENT_QP)                              \
       ? mdvsvm_suppressor_equivalent_qp(MDVSVM_XAVS_AT(0, 0), h->sh.i_type == SLICE_TYPE_I, qp) \
       : (qp))

/* xavs's program lists --b-adapt, --scenecut and more, but its parser has no case for them, and
 * without them it cannot keep to a fixed GOP. */
#define MDVSVM_XAVS_LISTED_OPTIONS                                                          \
  case 0:                                                                                   \
    b_error |= xavs_param_parse(param, long_options[long_options_index].name, optarg);      \
    break;

#endif
