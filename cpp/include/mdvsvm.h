/* mdvsvm: block classes, energies and QP offsets from a luma plane. C99, or any C++.
 *
 * Create an analyzer once, analyse each frame, then ask about coding units or for the flat map.
 * There is no global state, nothing is allocated after mdvsvm_create, and nothing throws.
 * One thread at a time may analyse; between analyses any number of threads may ask. */
#ifndef MDVSVM_H
#define MDVSVM_H

#include <stddef.h>
#include <stdint.h>

/* The release of mdvsvm, and the level of the headers, which rises whenever they gain something.
 * They only gain: no structure changes, and a new setting is a name in mdvsvm_config.h. */
#define MDVSVM_VERSION_MAJOR 0
#define MDVSVM_VERSION_MINOR 2
#define MDVSVM_VERSION_PATCH 0
#define MDVSVM_API_VERSION 3

#ifdef __cplusplus
extern "C" {
#endif

enum {
  MDVSVM_SIZES = 3, /* arrays by size run 8, 16, 32 */
  MDVSVM_CLASSES = 3,
  MDVSVM_MAX_SIDE = 32768,
  MDVSVM_MAX_THREADS = 256
};

typedef enum {
  MDVSVM_OK = 0,
  MDVSVM_BAD_ARGUMENT,
  MDVSVM_BAD_MODEL,
  MDVSVM_BAD_PROFILE,
  MDVSVM_NO_SUCH_PATH,
  MDVSVM_NO_RESOURCES,
  MDVSVM_NO_FRAME,
  MDVSVM_CLASSIFIER_FAILED
} mdvsvm_status;

typedef enum { MDVSVM_PLAIN = 0, MDVSVM_EDGE, MDVSVM_TEXTURE } mdvsvm_class;

/* ---- Models and profiles: constants from `mdvsvm export`, or read by mdvsvm_load.h. ---- */

enum {
  MDVSVM_FEATURES_PAPER = 0,
  MDVSVM_FEATURES_LOG,
  MDVSVM_FEATURES_MULTISCALE,
  MDVSVM_FEATURES_STRUCTURE
};
enum { MDVSVM_LINEAR = 0, MDVSVM_QUADRATIC, MDVSVM_CUBIC, MDVSVM_GAUSSIAN };
enum {
  MDVSVM_ONE_VS_ONE = 0, /* where each class gets one vote, the most confident wins */
  MDVSVM_ONE_VS_REST,
  MDVSVM_TIES_TO_PLAIN, /* one-vs-one as in libsvm: where each gets one vote, this class wins */
  MDVSVM_TIES_TO_EDGE,
  MDVSVM_TIES_TO_TEXTURE
};

/* Three binary machines over F features. */
typedef struct {
  int kernel;
  int multiclass;
  const double* mean;          /* [F] */
  const double* inverse_scale; /* [F] */
  double gamma;
  int vector_count;           /* 0 for a linear kernel */
  const double* vectors;      /* [vector_count][F] */
  const double* coefficients; /* [vector_count][3]; [F][3] for a linear kernel */
  double bias[3];
} mdvsvm_svm;

typedef struct {
  int feature_set;
  mdvsvm_svm svm[MDVSVM_SIZES];
} mdvsvm_model;

/* A max_qstep of 1 turns the cell off. */
typedef struct {
  double min_energy, max_energy, max_qstep;
} mdvsvm_elevation;

enum {
  MDVSVM_TERM_CONSTANT = 0,
  MDVSVM_TERM_MEAN_MDV,      /* ln(1 + mean MDV / mdv_knee) */
  MDVSVM_TERM_MIN_MDV,       /* ln(1 + least MDV / mdv_knee) */
  MDVSVM_TERM_FINE_VARIANCE, /* ln(1 + mean variance of the 4x4 parts / mdv_knee) */
  MDVSVM_TERM_ENERGY,        /* ln(1 + energy / (16 N^2)) */
  MDVSVM_TERM_BRIGHTNESS,    /* mean luma / 128 - 1 */
  MDVSVM_TERM_BRIGHTNESS_SQUARED,
  MDVSVM_TERMS
};

/* A fixed choice of the settings. mdvsvm_config.h has them all. */
typedef struct {
  mdvsvm_elevation elevation[MDVSVM_SIZES][MDVSVM_CLASSES];
  int floor_elevation; /* round each block's elevation down to a whole QP */
  double weights[MDVSVM_SIZES][MDVSVM_CLASSES][MDVSVM_TERMS];
  double mdv_knee;
  double centring; /* the share of the frame's mean offset that is taken off every block */
  int max_offset;  /* whole offsets are clipped to plus or minus this */
  int group_size;  /* the profile's own choice for mdvsvm_map */
  /* 0 to 4. At 1, a block's step grows in proportion to its JND thresholds; 0 skips that work. */
  double jnd_strength;
} mdvsvm_profile;

/* ---- Analysis ---- */

/* Every path and thread count gives the same results, to the bit. */
enum { MDVSVM_PATH_BEST = 0, MDVSVM_PATH_PORTABLE, MDVSVM_PATH_VECTOR128, MDVSVM_PATH_AVX2 };
enum { MDVSVM_PATH_AVX512 = 4 }; /* for analysis; the other kernels then run their AVX2 code */

typedef struct {
  int width, height; /* of the luma plane */
  int threads;       /* 0 or 1: the calling thread alone */
  int path;
} mdvsvm_settings;

typedef struct mdvsvm_analyzer mdvsvm_analyzer;

/* The structures are copied, but the model's arrays must outlive the analyzer. */
mdvsvm_status mdvsvm_create(const mdvsvm_model* model, const mdvsvm_profile* profile,
                            const mdvsvm_settings* settings, mdvsvm_analyzer** analyzer);
void mdvsvm_destroy(mdvsvm_analyzer* analyzer);

/* A classifier of the caller's, for a model that the core cannot run. For each frame, `classify` is
 * called once for each block size (8, 16, 32), on the thread that called mdvsvm_analyze. It reads
 * `features`, [rows][feature_count], fills `classes`, [rows], with mdvsvm_class values, and returns
 * 0. Both arrays are the analyzer's. It must not throw. Any other result, or another class, makes
 * the analysis fail with MDVSVM_CLASSIFIER_FAILED. */
typedef struct {
  int feature_set;
  int (*classify)(void* context, int block_size, const float* features, size_t rows,
                  int feature_count, uint8_t* classes);
  void* context;
} mdvsvm_classifier;

/* The structures are copied, but the context must outlive the analyzer. */
mdvsvm_status mdvsvm_create_with_classifier(const mdvsvm_classifier* classifier,
                                            const mdvsvm_profile* profile,
                                            const mdvsvm_settings* settings,
                                            mdvsvm_analyzer** analyzer);

/* From now on, energies that neither the model nor the profile uses are not computed, and are
 * reported as 0. That saves the DCTs, which the default model and profile do not need. */
mdvsvm_status mdvsvm_skip_unused_energies(mdvsvm_analyzer* analyzer);

/* `stride` counts samples, not bytes, and may be negative. The plane stays the caller's, and is
 * not read after the call returns. `bit_depth` is 8 to 16. */
mdvsvm_status mdvsvm_analyze_8(mdvsvm_analyzer* analyzer, const uint8_t* luma, ptrdiff_t stride);
mdvsvm_status mdvsvm_analyze_16(mdvsvm_analyzer* analyzer, const uint16_t* luma, ptrdiff_t stride,
                                int bit_depth);

typedef struct {
  mdvsvm_class block_class;
  float energy;
  float offset;  /* before rounding and clipping */
  int qp_offset; /* to add to the unit's QP */
} mdvsvm_unit;

/* The coding unit of `size` (4, 8, 16, 32, 64 or 128) that holds the luma sample (x, y).
 * A 4x4 unit gets its 8x8 block's answer. A unit above 32 gets the commonest class of its 32x32
 * blocks (the lower on a tie), the sum of their energies and the mean of their offsets. */
mdvsvm_status mdvsvm_query(const mdvsvm_analyzer* analyzer, int x, int y, int size,
                           mdvsvm_unit* unit);

/* The three sizes' offsets, averaged over each group of `group_size` (8, 16, 32, 64 or 128) and
 * rounded, halves up: ceil(height / group_size) rows of ceil(width / group_size) values.
 * `map` is the caller's, and has room for `capacity` values. */
mdvsvm_status mdvsvm_map(const mdvsvm_analyzer* analyzer, int group_size, int8_t* map,
                         size_t capacity);

/* All blocks of one size, by rows, over the frame padded to a multiple of 32. The arrays are the
 * analyzer's, and the next analysis overwrites them. */
typedef struct {
  int columns, rows;
  const uint8_t* classes;
  const float* energies;
  const float* offsets;
} mdvsvm_grid;

mdvsvm_status mdvsvm_blocks(const mdvsvm_analyzer* analyzer, int size, mdvsvm_grid* grid);

/* A static sentence in English. */
const char* mdvsvm_status_text(mdvsvm_status status);

#ifdef __cplusplus
}
#endif
#endif
