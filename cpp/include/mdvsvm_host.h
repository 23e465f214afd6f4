/* mdvsvm inside an encoder, its host: all that an adapter calls. C99, or any C++.
 *
 * Each open encoder has a handle, and handles share nothing. A null handle is an encoder without
 * masks, which must behave as the stock one. Between opening and closing, any number of threads
 * may use a handle. A call that fails has already told the encoder's log why.
 *
 * Below the common calls come three parts: map, loop and suppression. An encoder's build holds
 * only those that its adapter names. */
#ifndef MDVSVM_HOST_H
#define MDVSVM_HOST_H

#include "mdvsvm_load.h"
#include "mdvsvm_loop.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct mdvsvm_host mdvsvm_host;

/* What a profile may use, and an encoder may take. */
enum {
  MDVSVM_USES_LISTS = 1,
  MDVSVM_USES_MAP = 2,
  MDVSVM_USES_UNIT_OFFSETS = 4, /* with MAP: an offset for each coding unit, not each group */
  MDVSVM_USES_LOOP = 8,
  MDVSVM_USES_RDOQ = 16, /* with LOOP: in at least one slice type */
  MDVSVM_USES_SUPPRESSION = 32,
  MDVSVM_USES_JND_DISTORTION = 64, /* with SUPPRESSION */
  MDVSVM_USES_EQUIVALENT_QP = 128  /* with SUPPRESSION */
};

enum { MDVSVM_LOG_ERROR = 0, MDVSVM_LOG_WARNING, MDVSVM_LOG_INFO };

/* `text` is one line of UTF-8, without its end. Any thread of the encoder's may be the caller. */
typedef void (*mdvsvm_log_function)(void* context, int level, const char* text);

/* Loads `folder`, or if that is null or empty, the one that MDVSVM_LOAD names. With neither, it
 * succeeds in silence and `*host` is null. It logs the folder's description, and refuses a profile
 * that uses more than `takes`, a sum of MDVSVM_USES_ values, in the name of `encoder`.
 * With a null `log`, messages go to standard error as "mdvsvm [level]: text". */
mdvsvm_status mdvsvm_host_open(const char* encoder, const char* folder, unsigned takes,
                               mdvsvm_log_function log, void* log_context, mdvsvm_host** host);
/* Release its analyzers and destroy its suppressors first. Null is allowed. */
void mdvsvm_host_close(mdvsvm_host* host);

/* Those of the MDVSVM_USES_ values in `which` that the profile uses; 0 for a null host. */
unsigned mdvsvm_host_uses(const mdvsvm_host* host, unsigned which);

/* The folder: its description, its lists, and through mdvsvm_bundle_config every setting by name.
 * Null for a null host, which the getters of mdvsvm_load.h accept. */
const mdvsvm_bundle* mdvsvm_host_bundle(const mdvsvm_host* host);

/* For the stream's settings text and a first pass's file: one word of at most 57 ASCII bytes, such
 * as "in-loop:5f0c2a91". After the profile's name and a colon comes a checksum of the model and the
 * settings. Null for a null host. */
const char* mdvsvm_host_label(const mdvsvm_host* host);

/* For a second pass. `first_pass` is the first one's settings text, with any " mdvsvm=LABEL". Other
 * masks than the host's, which may be null, get a warning. If `takes_offsets` says that this pass
 * reads its offsets from the first one, and the map would be lost, that is an error, and it gives 0. */
int mdvsvm_host_follows(const mdvsvm_host* host, const char* first_pass, int takes_offsets);

/* A message of the adapter's own, formatted as by printf. */
void mdvsvm_host_log(const mdvsvm_host* host, int level, const char* format, ...);

/* For places from which an encoder cannot fail: ends the process unless `status` is MDVSVM_OK.
 * An encode that went on would silently lack its masks. */
void mdvsvm_host_require(mdvsvm_status status);

typedef struct {
  const void* samples; /* uint8_t, or 16 bits wide if sample_bytes is 2 */
  ptrdiff_t stride;    /* in samples */
  int width, height;
  int sample_bytes, bit_depth;
} mdvsvm_plane;

/* ---- The encoder's options ----
 *
 * An encoder's structure of parameters cannot grow, or programs that link the stock library could
 * not load the build. A note needs four idle bytes in it, and stands for what the encoder's parser
 * was given: the folder, and the names of all other options. It never changes and lasts as long as
 * the process, so it may be copied with the structure, and is never freed. Equal contents share a
 * note. Any value that is no note, such as 0, is read as an empty one. */
typedef uint32_t mdvsvm_note;

#define MDVSVM_OPTION "mdvsvm"

/* The parser calls this for every option, and it replaces `*note`. The value of MDVSVM_OPTION is
 * the folder, and may be neither null nor empty. Other values are not read. */
mdvsvm_status mdvsvm_note_option(mdvsvm_note* note, const char* name, const char* value);
int mdvsvm_is_note(mdvsvm_note note);
/* For mdvsvm_host_open; null if none was given. */
const char* mdvsvm_note_folder(mdvsvm_note note);
/* "no-psy", "--no_psy" and "psy" are one name. */
int mdvsvm_note_has(mdvsvm_note note, const char* name);

/* The name of the profile's option number `index` for `encoder`, which is "x264", "x265" or
 * "svtav1"; null past the last. `value` may be null. The texts are the host's. */
const char* mdvsvm_host_option(const mdvsvm_host* host, const char* encoder, size_t index,
                               const char** value);

typedef struct {
  const char* encoder;  /* as above */
  void* values;         /* the encoder's structure, as the user left it */
  const void* defaults; /* another, as the encoder fills it */
  size_t size;
  /* Returns 0 if it takes the option. It is also given plain copies of both structures, so it must
   * change nothing outside them, and must not write a note. */
  int (*parse)(void* values, const char* name, const char* value);
  mdvsvm_note note;
} mdvsvm_parameters;

/* Gives `values` each of the profile's options that the user has left alone: that the note does not
 * name, and that still has its default. Any other stays, and if `warns` is not 0 and it differs
 * from the profile's, it is named in a warning. An option that `parse` refuses is an error. */
mdvsvm_status mdvsvm_host_apply_options(const mdvsvm_host* host,
                                        const mdvsvm_parameters* parameters, int warns);

/* ---- The part "map" ---- */

/* The profile's group size; 0 for a null host, or a profile without offsets. */
int mdvsvm_host_group_size(const mdvsvm_host* host);

/* Analyses a frame's luma on the calling thread, and lends out the result, for mdvsvm_query,
 * mdvsvm_map and mdvsvm_blocks. Any number may be out at once. */
mdvsvm_status mdvsvm_host_analyze(mdvsvm_host* host, const mdvsvm_plane* luma,
                                  const mdvsvm_analyzer** analysis);
/* Gives it back, so that a later frame allocates nothing. A null analysis is allowed. */
void mdvsvm_host_release(mdvsvm_host* host, const mdvsvm_analyzer* analysis);

/* Both in one, for an encoder that takes a grid of offsets: adds the map to `offsets`, which has
 * ceil(height / cell_size) rows of ceil(width / cell_size). `cell_size` is 8, 16, 32, 64 or 128,
 * and groups that are finer than that are made as large. Without a map it adds nothing. */
mdvsvm_status mdvsvm_host_add_offsets(mdvsvm_host* host, const mdvsvm_plane* luma, int cell_size,
                                      float* offsets);

/* ---- The part "loop" ---- */

/* For the kernels of mdvsvm_loop.h; null for a null host, or a profile without in-loop settings.
 * It lasts as long as the host, so keep it where the innermost loops find it. */
const mdvsvm_loop* mdvsvm_host_loop(const mdvsvm_host* host);

/* ---- The part "suppression" ----
 * Equation numbers are those of Cai and Song, "AVS Encoding Optimization with Perceptual Just
 * Noticeable Distortion Model". */

/* One picture's JND thresholds. Once it is analysed, any number of threads may use it. */
typedef struct mdvsvm_suppressor mdvsvm_suppressor;

enum { MDVSVM_TRANSFORMS_HEVC = 0, MDVSVM_TRANSFORMS_HEVC_AND_SKIP, MDVSVM_TRANSFORMS_AVS };

/* `*suppressor` is null for a null host, or a profile without JND suppression. */
mdvsvm_status mdvsvm_suppressor_create(const mdvsvm_host* host, int transforms, double frame_rate,
                                       mdvsvm_suppressor** suppressor);
void mdvsvm_suppressor_destroy(mdvsvm_suppressor* suppressor);

/* Motion is measured against `other`; it is null for a still picture. With a null suppressor,
 * these two do nothing. */
mdvsvm_status mdvsvm_suppressor_analyze(mdvsvm_suppressor* suppressor, const mdvsvm_plane* luma,
                                        const mdvsvm_plane* other, int frames_apart);
/* For an encoder that codes one picture at a time: against the one that was given before. */
mdvsvm_status mdvsvm_suppressor_analyze_next(mdvsvm_suppressor* suppressor,
                                             const mdvsvm_plane* luma, int frame_number);

/* The calls below do not check their arguments. x and y are a block's corner in the picture. */

/* Equation 1, on size x size of the encoder's own coefficients, before they are quantised. */
void mdvsvm_suppress_16(const mdvsvm_suppressor* suppressor, int x, int y, int size,
                        int skips_transform, int16_t* block);
void mdvsvm_suppress_32(const mdvsvm_suppressor* suppressor, int x, int y, int size,
                        int skips_transform, int32_t* block);

/* Equation 3 with squares, as the encoders' lambdas expect, on the samples' own scale. */
uint64_t mdvsvm_visible_error_8(const mdvsvm_suppressor* suppressor, int x, int y, int width,
                                int height, const uint8_t* a, ptrdiff_t a_stride, const uint8_t* b,
                                ptrdiff_t b_stride);
uint64_t mdvsvm_visible_error_16(const mdvsvm_suppressor* suppressor, int x, int y, int width,
                                 int height, const int16_t* a, ptrdiff_t a_stride, const int16_t* b,
                                 ptrdiff_t b_stride);

/* Equation 5, for a macroblock of AVS at a `qp` of 0 to 63, after
 * mdvsvm_suppressor_analyze_next. */
int mdvsvm_suppressor_equivalent_qp(const mdvsvm_suppressor* suppressor, int x, int y, int is_intra,
                                    int qp);

#ifdef __cplusplus
}
#endif
#endif
