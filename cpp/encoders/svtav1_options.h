/* The half of the adapter for SVT-AV1 that opens the masks, and settles its options with them. It
 * is included after SVT-AV1's own headers, and uses its configuration, parser and log. C99. */
#ifndef MDVSVM_SVTAV1_OPTIONS_H
#define MDVSVM_SVTAV1_OPTIONS_H

#include <math.h>
#include <string.h>

#include "svtav1_weights.h"

typedef EbSvtAv1EncConfiguration mdvsvm_svt_config;

/* The note lies at the far end of the padding that SVT-AV1 keeps for later members. */
#define MDVSVM_SVT_NOTE_IN(config) \
  ((config)->padding + sizeof(config)->padding - sizeof(mdvsvm_note))

static inline mdvsvm_note mdvsvm_svt_note(const mdvsvm_svt_config* config) {
  mdvsvm_note note;
  memcpy(&note, MDVSVM_SVT_NOTE_IN(config), sizeof note);
  return note;
}

static inline EbErrorType mdvsvm_svt_note_option(mdvsvm_svt_config* config, const char* name,
                                                 const char* value) {
  mdvsvm_note note = mdvsvm_svt_note(config);
  if (mdvsvm_note_option(&note, name, value) != MDVSVM_OK) return EB_ErrorBadParameter;
  memcpy(MDVSVM_SVT_NOTE_IN(config), &note, sizeof note);
  return EB_ErrorNone;
}

/* For the profile's options, which are not the user's, and are also tried on plain copies. Those
 * that take lists of frames would allocate. */
static inline int mdvsvm_svt_parse(void* values, const char* name, const char* value) {
  mdvsvm_svt_config* const config = (mdvsvm_svt_config*)values;
  const mdvsvm_note note = mdvsvm_svt_note(config);
  const int fails = !strncmp(name, "frame-resz-", 11) || !strncmp(name, "sframe-", 7) ||
                    svt_av1_enc_parse_parameter(config, name, value) != EB_ErrorNone;
  memcpy(MDVSVM_SVT_NOTE_IN(config), &note, sizeof note);
  return fails;
}

static inline void mdvsvm_svt_log(void* context, int level, const char* text) {
  (void)context;
  if (level == MDVSVM_LOG_ERROR) {
    SVT_ERROR("mdvsvm: %s\n", text);
  } else if (level == MDVSVM_LOG_WARNING) {
    SVT_WARN("mdvsvm: %s\n", text);
  } else {
    SVT_INFO("mdvsvm: %s\n", text);
  }
}

/* AV1's matrices are fixed tables. This is the level whose 8x8 matrix is as steep as the profile's
 * inter list, by the mean entry over the first. */
static inline int mdvsvm_svt_matrix_level(const mdvsvm_host* host, int plane) {
  static const double steepness[2][16] = {
      {3.08, 2.86, 2.68, 2.47, 2.28, 2.11, 1.9, 1.69, 1.51, 1.35, 1.22, 1.11, 1.05, 1.03, 1.02, 1},
      {2.21, 2.14, 2.07, 1.99, 1.91, 1.84, 1.72, 1.62, 1.55, 1.47, 1.41, 1.33, 1.21, 1.06, 1, 1}};
  const uint8_t* const list = mdvsvm_bundle_list(mdvsvm_host_bundle(host), 8, 0, plane, NULL);
  const double* const own = steepness[plane != 0];
  double wanted = 0;
  int nearest = 15;
  for (int i = 0; i < 64; ++i) wanted += list[i] / (64.0 * list[0]);
  for (int level = 14; level >= 0; --level) {
    if (fabs(own[level] - wanted) < fabs(own[nearest] - wanted)) nearest = level;
  }
  return nearest;
}

static inline int mdvsvm_svt_profile_sets(const mdvsvm_host* host, const char* option) {
  const char* name;
  for (size_t i = 0; (name = mdvsvm_host_option(host, "svtav1", i, NULL)) != NULL; ++i) {
    if (!strcmp(name, option)) return 1;
  }
  return 0;
}

/* A profile whose options turn the matrices on or off has chosen their levels itself. */
static inline void mdvsvm_svt_set_matrices(const mdvsvm_host* host, mdvsvm_svt_config* config) {
  if (!mdvsvm_host_uses(host, MDVSVM_USES_LISTS) || mdvsvm_svt_profile_sets(host, "enable-qm")) {
    return;
  }
  if (config->enable_qm || mdvsvm_note_has(mdvsvm_svt_note(config), "enable-qm")) {
    mdvsvm_host_log(host, MDVSVM_LOG_WARNING,
                    "your enable-qm=%d stays, so the profile's lists choose no matrices",
                    config->enable_qm);
    return;
  }
  const int luma = mdvsvm_svt_matrix_level(host, 0), chroma = mdvsvm_svt_matrix_level(host, 1);
  config->enable_qm = 1;
  config->min_qm_level = config->max_qm_level = (uint8_t)luma;
  config->min_chroma_qm_level = config->max_chroma_qm_level = (uint8_t)chroma;
  mdvsvm_host_log(host, MDVSVM_LOG_INFO,
                  "the lists set the matrices' level to %d for luma and %d for chroma", luma, chroma);
}

/* If the user's end of a range has crossed the profile's other end, that one gives way. */
static inline void mdvsvm_svt_order(uint8_t* least, uint8_t* most, int least_given, int most_given) {
  if (*least <= *most || (*least == least_given && *most == most_given)) return;
  if (*least == least_given) {
    *most = *least;
  } else {
    *least = *most;
  }
}

static inline void mdvsvm_svt_warn(const mdvsvm_host* host, const mdvsvm_svt_config* given) {
  const struct {
    int is_on;
    const char *option, *effect;
  } clashes[] = {
      {given->tune != TUNE_PSNR, "tune", "has its own idea of which errors show"},
      {given->enable_variance_boost, "enable-variance-boost", "adds offsets of its own"},
      {given->aq_mode == 1, "aq-mode", "adds offsets of its own"},
      {given->ac_bias != 0, "ac-bias", "adds to the weighted errors"},
      {given->sharpness > 2, "sharpness", "weakens the weighted trellis"},
  };
  if (!mdvsvm_host_uses(host, MDVSVM_USES_MAP | MDVSVM_USES_LOOP)) return;
  for (size_t i = 0; i < sizeof clashes / sizeof *clashes; ++i) {
    if (!clashes[i].is_on || mdvsvm_svt_profile_sets(host, clashes[i].option)) continue;
    mdvsvm_host_log(host, MDVSVM_LOG_WARNING, "your %s works against the profile: it %s",
                    clashes[i].option, clashes[i].effect);
  }
}

static inline int mdvsvm_svt_settle(const mdvsvm_host* host, mdvsvm_svt_config* config) {
  const mdvsvm_svt_config given = *config;
  mdvsvm_svt_config defaults;
  const mdvsvm_parameters parameters = {"svtav1",        config,           &defaults,
                                        sizeof defaults, mdvsvm_svt_parse, mdvsvm_svt_note(config)};
  if (config->lossless) {
    mdvsvm_host_log(host, MDVSVM_LOG_ERROR,
                    "a lossless encode takes no masks: leave out --mdvsvm and MDVSVM_LOAD");
    return 0;
  }
  memset(&defaults, 0, sizeof defaults);
  svt_av1_set_default_params(&defaults);
  if (mdvsvm_host_apply_options(host, &parameters, 1) != MDVSVM_OK) return 0;
  mdvsvm_svt_order(&config->min_qm_level, &config->max_qm_level, given.min_qm_level,
                   given.max_qm_level);
  mdvsvm_svt_order(&config->min_chroma_qm_level, &config->max_chroma_qm_level,
                   given.min_chroma_qm_level, given.max_chroma_qm_level);
  mdvsvm_svt_set_matrices(host, config);
  mdvsvm_svt_warn(host, &given);
  return 1;
}

/* A caller may set the options more than once before it starts the encoder. */
static inline int mdvsvm_svt_configure(mdvsvm_svt** encoder, mdvsvm_svt_config* config) {
  const unsigned takes = MDVSVM_USES_LISTS | MDVSVM_USES_MAP | MDVSVM_USES_LOOP | MDVSVM_USES_RDOQ;
  const char* const folder = mdvsvm_note_folder(mdvsvm_svt_note(config));
  mdvsvm_host* host = NULL;
  mdvsvm_svt_close(*encoder);
  *encoder = NULL;
  return mdvsvm_host_open("SVT-AV1", folder, takes, mdvsvm_svt_log, NULL, &host) == MDVSVM_OK &&
         mdvsvm_svt_open(host, encoder) == MDVSVM_OK && (!host || mdvsvm_svt_settle(host, config));
}

#define MDVSVM_SVT_FORGET(config) memset(MDVSVM_SVT_NOTE_IN(config), 0, sizeof(mdvsvm_note))
#define MDVSVM_SVT_PARSE(config, name, value)                                                    \
  if (mdvsvm_svt_note_option(config, name, value) != EB_ErrorNone) return EB_ErrorBadParameter; \
  if (!strcmp(name, MDVSVM_OPTION)) return EB_ErrorNone

/* Wraps the name of the function that takes the options, and gives that a copy: the caller may use
 * its own for another encoder. */
#define MDVSVM_SVT_CONFIGURE(function) MDVSVM_SVT_CONFIGURE_FROM
#define MDVSVM_SVT_CONFIGURE_FROM(scs, given)                                       \
  mdvsvm_svt_config mdvsvm_settled = *(given);                                      \
  if (!mdvsvm_svt_configure(&(scs)->enc_ctx->mdvsvm, &mdvsvm_settled)) {            \
    return EB_ErrorBadParameter;                                                    \
  }                                                                                 \
  copy_api_from_app(scs, &mdvsvm_settled)

#endif
