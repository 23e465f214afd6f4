/* The adapter for x264, in C99. `mdvsvm integrate x264` adds a call of each macro of the files
 * x264*.h to x264's source, and the member `mdvsvm` to its inner context, which all its threads
 * copy. Macros stand where that context is named h. This file is what the others share. */
#ifndef MDVSVM_X264_H
#define MDVSVM_X264_H

#include "../include/mdvsvm_host.h"

/* The trellis's weights for one kind of block, in the order of x264's transposed coefficients
 * and in units of 2^-MDVSVM_WEIGHT_BITS. All are 0 where the slice type has no trellis. */
typedef struct {
  int own[64];
  int roots[64];     /* of each over DC's */
  int lambda_factor; /* the inverse of DC's */
} mdvsvm_x264_weights;

/* x264's coefficients and steps have room to be multiplied by this. */
#define MDVSVM_X264_MOST_ROOT 1.75

/* An encoder's masks. Only the thread that calls x264 changes them. */
typedef struct {
  mdvsvm_host* host;
  const mdvsvm_loop* loop;
  float* offsets;     /* one frame's, for each macroblock; null without a map */
  int qp_min, qp_max; /* as they were before x264 last checked its options */
  unsigned warned;    /* of what, so that zones do not repeat it */
  mdvsvm_x264_weights weights[MDVSVM_SLICE_TYPES][2][2][2]; /* by is_intra, is_luma and is_8x8 */
} mdvsvm_x264;

/* x264 numbers P before B. */
#define MDVSVM_X264_SLICE                          \
  (h->sh.i_type == SLICE_TYPE_I   ? MDVSVM_SLICE_I \
   : h->sh.i_type == SLICE_TYPE_P ? MDVSVM_SLICE_P \
                                  : MDVSVM_SLICE_B)
#define MDVSVM_X264_HOST (h->mdvsvm ? h->mdvsvm->host : NULL)

/* ---- The settings text, in the stream and in a first pass's file ---- */

#define MDVSVM_X264_KEY " " MDVSVM_OPTION "="

static inline char* mdvsvm_x264_settings(const mdvsvm_host* host, char* text) {
  if (!host || !text) return text;
  const char* const label = mdvsvm_host_label(host);
  char* const longer = x264_malloc(strlen(text) + sizeof MDVSVM_X264_KEY + strlen(label));
  if (longer) strcat(strcat(strcpy(longer, text), MDVSVM_X264_KEY), label);
  x264_free(text);
  return longer;
}
#define MDVSVM_X264_SETTINGS(text) mdvsvm_x264_settings(MDVSVM_X264_HOST, text)

/* With mbtree, a second pass takes the offsets of referenced frames from the first pass's file. */
#define MDVSVM_X264_CHECK_FIRST_PASS(text) \
  if (!mdvsvm_host_follows(MDVSVM_X264_HOST, text, h->param.rc.b_mb_tree)) return -1

/* ---- The map ---- */

/* On top of any offsets that the caller of x264 gave. */
static inline int mdvsvm_x264_analyze(mdvsvm_x264* masks, const mdvsvm_plane* luma,
                                      const float* given, int count) {
  for (int i = 0; i < count; ++i) masks->offsets[i] = given ? given[i] : 0;
  return mdvsvm_host_add_offsets(masks->host, luma, 16, masks->offsets) == MDVSVM_OK;
}
#define MDVSVM_X264_HAS_MAP (h->mdvsvm && h->mdvsvm->offsets)
#define MDVSVM_X264_ANALYZE(frame, picture)                                                      \
  if (MDVSVM_X264_HAS_MAP) {                                                                     \
    const mdvsvm_plane luma = {(frame)->plane[0], (frame)->i_stride[0], h->param.i_width,        \
                               h->param.i_height, sizeof(pixel),        BIT_DEPTH};              \
    x264_emms();                                                                                 \
    if (!mdvsvm_x264_analyze(h->mdvsvm, &luma, (picture)->prop.quant_offsets, h->mb.i_mb_count)) \
      return -1;                                                                                 \
  }
#define MDVSVM_X264_OFFSETS(given) (MDVSVM_X264_HAS_MAP ? h->mdvsvm->offsets : (given))

#endif
