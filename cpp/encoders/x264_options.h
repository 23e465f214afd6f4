/* The adapter's part in opening an x264, and in settling its options with the masks. It follows
 * x264's common.h. */
#ifndef MDVSVM_X264_OPTIONS_H
#define MDVSVM_X264_OPTIONS_H

#include <math.h>

#include "x264.h"
#include "x264_note.h"

/* x264 applies offsets only while adaptive quantisation is on, so it is on but has no strength. */
#define MDVSVM_X264_NO_STRENGTH 0.0001f

static inline void mdvsvm_x264_log(void* h, int level, const char* text) {
  const int own_level = level == MDVSVM_LOG_ERROR     ? X264_LOG_ERROR
                        : level == MDVSVM_LOG_WARNING ? X264_LOG_WARNING
                                                      : X264_LOG_INFO;
  x264_log(h, own_level, "%s%s\n", strncmp(text, "mdvsvm ", 7) ? "mdvsvm: " : "", text);
}

/* ---- The profile's options ---- */

/* An option that takes a text would leave it in a list that all copies of `values` share. */
static inline int mdvsvm_x264_parse(void* values, const char* name, const char* value) {
  x264_param_t* const param = values;
  void *const texts = param->opaque, *const note = param->opencl_device_id;
  param->opaque = NULL;
  const int is_refused = x264_param_parse(param, name, value) != 0 || param->opaque;
  x264_param_cleanup(param);
  param->opaque = texts;
  param->opencl_device_id = note;
  return is_refused;
}

static inline int mdvsvm_x264_apply_options(const mdvsvm_host* host, x264_param_t* param,
                                            const x264_param_t* defaults, int warns) {
  mdvsvm_parameters parameters = {
      "x264", param, defaults, sizeof *param, mdvsvm_x264_parse, mdvsvm_x264_note(param)};
  /* Whoever gives psy a strength, or a tuning that has one, wants it on. */
  const float rd = param->analyse.f_psy_rd;
  const int is_given =
      rd != defaults->analyse.f_psy_rd || mdvsvm_note_has(parameters.note, "psy-rd");
  if ((is_given && rd > 0) || param->analyse.f_psy_trellis > 0) {
    mdvsvm_note_option(&parameters.note, "psy", NULL);
  }
  return mdvsvm_host_apply_options(host, &parameters, warns) == MDVSVM_OK;
}

static inline int mdvsvm_x264_carries(const mdvsvm_host* host, const char* prefix) {
  const char* name;
  for (size_t i = 0; (name = mdvsvm_host_option(host, "x264", i, NULL)); ++i) {
    if (!strncmp(name, prefix, strlen(prefix))) return 1;
  }
  return 0;
}

/* ---- Lists, map and weights ---- */

static inline void mdvsvm_x264_set_lists(const mdvsvm_host* host, x264_param_t* param) {
  const mdvsvm_note note = mdvsvm_x264_note(param);
  if (mdvsvm_note_has(note, MDVSVM_X264_BELOW_HIGH)) {
    mdvsvm_host_log(
        host, MDVSVM_LOG_WARNING,
        "H.264's Baseline and Main profiles have no scaling lists, so they are left out");
    return;
  }
  if (param->i_cqm_preset != X264_CQM_FLAT || param->psz_cqm_file || mdvsvm_note_has(note, "cqm")) {
    mdvsvm_host_log(host, MDVSVM_LOG_WARNING,
                    "your own cqm stays, in place of the profile's lists");
    return;
  }
  if (!param->analyse.b_transform_8x8 && !param->rc.b_stat_write && BIT_DEPTH == 8) {
    mdvsvm_host_log(host, MDVSVM_LOG_WARNING,
                    "scaling lists need H.264's High profile, even without 8x8dct");
  }
  /* In the order of x264_cqm_jvt, whose lists cost no bits in the header. */
  uint8_t* const lists[8] = {param->cqm_4iy, param->cqm_4py, param->cqm_4ic, param->cqm_4pc,
                             param->cqm_8iy, param->cqm_8py, param->cqm_8ic, param->cqm_8pc};
  const int is_intra_only = param->i_keyint_max == 1 || param->i_frame_total == 1;
  for (int i = 0; i < 8; ++i) {
    const int size = i < 4 ? 4 : 8, is_intra = i % 2 == 0, plane = i / 2 % 2;
    const uint8_t* const own =
        mdvsvm_bundle_list(mdvsvm_host_bundle(host), size, is_intra, plane, NULL);
    memcpy(lists[i], is_intra_only && !is_intra ? x264_cqm_jvt[i] : own, size * size);
  }
  param->i_cqm_preset = X264_CQM_CUSTOM;
}

/* The map takes the place of x264's usual adaptive quantisation, and adds to any other. */
static inline void mdvsvm_x264_set_aq(const mdvsvm_host* host, x264_param_t* param,
                                      const x264_param_t* defaults) {
  const mdvsvm_note note = mdvsvm_x264_note(param);
  const int is_named = mdvsvm_note_has(note, "aq-mode") || mdvsvm_note_has(note, "aq-strength");
  const int is_changed = param->rc.i_aq_mode != defaults->rc.i_aq_mode ||
                         param->rc.f_aq_strength != defaults->rc.f_aq_strength;
  const int is_on = param->rc.i_aq_mode > 0 && param->rc.f_aq_strength > 0;
  if (is_on && mdvsvm_x264_carries(host, "aq-")) return;
  if (is_on && (is_named || is_changed)) {
    if (param->rc.f_aq_strength > 2 * MDVSVM_X264_NO_STRENGTH) {
      mdvsvm_host_log(host, MDVSVM_LOG_WARNING,
                      "your aq-mode %d adds to the QP map, which is made to take its place",
                      param->rc.i_aq_mode);
    }
    return;
  }
  if (is_named) {
    mdvsvm_host_log(host, MDVSVM_LOG_WARNING,
                    "adaptive quantisation is off, but the profile's QP map still applies");
  }
  param->rc.i_aq_mode = X264_AQ_VARIANCE;
  param->rc.f_aq_strength = MDVSVM_X264_NO_STRENGTH;
}

static inline void mdvsvm_x264_set_weights(mdvsvm_x264* masks) {
  const double one = 1 << MDVSVM_WEIGHT_BITS;
  for (int i = 0; i < MDVSVM_SLICE_TYPES * 8; ++i) {
    const int type = i / 8, is_intra = i / 4 % 2, is_luma = i / 2 % 2, size = i % 2 ? 8 : 4;
    mdvsvm_x264_weights* const weights = &masks->weights[type][is_intra][is_luma][i % 2];
    const uint32_t* const rows = mdvsvm_rdoq_weights(masks->loop, type, is_intra, is_luma, size);
    if (!rows) continue;
    weights->lambda_factor = (1 << 2 * MDVSVM_WEIGHT_BITS) / (int)rows[0];
    for (int place = 0; place < size * size; ++place) {
      weights->own[place] = (int)rows[place % size * size + place / size];
      const double root = sqrt((double)weights->own[place] / rows[0]);
      weights->roots[place] =
          (int)(one * (root < MDVSVM_X264_MOST_ROOT ? root : MDVSVM_X264_MOST_ROOT) + 0.5);
    }
  }
}

/* ---- Opening, changing and closing ---- */

static inline void mdvsvm_x264_close(mdvsvm_x264* masks) {
  if (!masks) return;
  mdvsvm_host_close(masks->host);
  free(masks->offsets);
  free(masks);
}

/* Before x264 checks its options. Zero, after a message, if the masks cannot be used. */
static inline int mdvsvm_x264_open(x264_t* h) {
  const unsigned takes = MDVSVM_USES_LISTS | MDVSVM_USES_MAP | MDVSVM_USES_LOOP | MDVSVM_USES_RDOQ;
  x264_param_t *const param = &h->param, defaults;
  const mdvsvm_note note = mdvsvm_x264_note(param);
  mdvsvm_host* host = NULL;
  if (!param->pf_log) return 1; /* x264 is about to refuse that */
  if (mdvsvm_host_open("x264", mdvsvm_note_folder(note), takes, mdvsvm_x264_log, h, &host))
    return 0;
  if (host) {
    if (!(h->mdvsvm = calloc(1, sizeof *h->mdvsvm))) {
      mdvsvm_host_close(host);
      return 0;
    }
    h->mdvsvm->host = host;
    h->mdvsvm->qp_min = param->rc.i_qp_min;
    h->mdvsvm->qp_max = param->rc.i_qp_max;
    x264_param_default(&defaults);
    if (!mdvsvm_x264_apply_options(host, param, &defaults, 1)) return 0;
    if (mdvsvm_host_uses(host, MDVSVM_USES_LISTS)) mdvsvm_x264_set_lists(host, param);
    if (mdvsvm_host_uses(host, MDVSVM_USES_MAP)) mdvsvm_x264_set_aq(host, param, &defaults);
    if ((h->mdvsvm->loop = mdvsvm_host_loop(host))) mdvsvm_x264_set_weights(h->mdvsvm);
  }
  if (note && param->b_opencl) param->opencl_device_id = NULL;
  return 1;
}

/* Each is said once. A fast first pass is meant to do without decisions and trellis. */
static inline void mdvsvm_x264_warn(x264_t* h) {
  const int is_fast_pass = h->param.rc.b_stat_write && !h->param.rc.b_stat_read;
  const struct {
    int holds;
    const char* text;
  } causes[] = {
      {h->mb.i_psy_rd, "psy-rd works against the profile's weights"},
      {h->mb.i_psy_trellis, "with psy-trellis, the trellis is not weighted"},
      {!is_fast_pass && h->param.analyse.i_subpel_refine < 6,
       "below subme 6, x264 has no decisions for the profile to weight"},
      {!is_fast_pass && !h->param.analyse.i_trellis &&
           mdvsvm_host_uses(h->mdvsvm->host, MDVSVM_USES_RDOQ),
       "the profile is made for the trellis, which is off"},
  };
  for (unsigned i = 0; h->mdvsvm->loop && i < sizeof causes / sizeof *causes; ++i) {
    if (!causes[i].holds || h->mdvsvm->warned & 1u << i) continue;
    h->mdvsvm->warned |= 1u << i;
    mdvsvm_host_log(h->mdvsvm->host, MDVSVM_LOG_WARNING, "%s", causes[i].text);
  }
}

/* After x264 has checked its options. */
static inline int mdvsvm_x264_finish_opening(x264_t* h) {
  const mdvsvm_host* const host = h->mdvsvm->host;
  if (h->mb.b_lossless || h->param.i_avcintra_class) {
    mdvsvm_host_log(host, MDVSVM_LOG_ERROR, "%s takes no masks",
                    h->mb.b_lossless ? "a lossless encode" : "AVC-Intra");
    return 0;
  }
  mdvsvm_x264_warn(h);
  if (!mdvsvm_host_uses(host, MDVSVM_USES_MAP)) return 1;
  /* Interlacing rounds the height up to pairs of macroblocks. */
  const size_t columns = (h->param.i_width + 15) / 16, rows = (h->param.i_height + 31) / 32 * 2;
  return (h->mdvsvm->offsets = malloc(columns * rows * sizeof(float))) != NULL;
}

/* A caller changes an encoder by its own parameters, which lack the profile's options. */
static inline x264_param_t* mdvsvm_x264_change(x264_t* h, x264_param_t* given, x264_param_t* copy) {
  x264_param_t defaults;
  x264_param_default(&defaults);
  *copy = *given;
  h->mdvsvm->qp_min = h->param.rc.i_qp_min;
  h->mdvsvm->qp_max = h->param.rc.i_qp_max;
  return mdvsvm_x264_apply_options(h->mdvsvm->host, copy, &defaults, 0) ? copy : given;
}

#define MDVSVM_X264_OPEN \
  if (!mdvsvm_x264_open(h)) goto fail
#define MDVSVM_X264_FINISH_OPENING \
  if (h->mdvsvm && !mdvsvm_x264_finish_opening(h)) goto fail
#define MDVSVM_X264_CLOSE \
  if (h) mdvsvm_x264_close(h->mdvsvm)
#define MDVSVM_X264_CHANGE(given) \
  x264_param_t mdvsvm_changed;    \
  if (h->mdvsvm) given = mdvsvm_x264_change(h, given, &mdvsvm_changed)
#define MDVSVM_X264_CHANGED \
  if (h->mdvsvm) mdvsvm_x264_warn(h)

/* Under --qp, x264 has just turned offsets off, and narrowed the range to the frames' own QPs. */
#define MDVSVM_X264_KEEP_MAP                                                      \
  if (mdvsvm_host_uses(MDVSVM_X264_HOST, MDVSVM_USES_MAP)) {                      \
    h->param.rc.i_aq_mode = X264_AQ_VARIANCE;                                     \
    h->param.rc.f_aq_strength = MDVSVM_X264_NO_STRENGTH;                          \
    h->param.rc.i_qp_min = X264_MIN(h->param.rc.i_qp_min, h->mdvsvm->qp_min);     \
    h->param.rc.i_qp_max =                                                        \
        X264_MAX(h->param.rc.i_qp_max, X264_MIN(h->mdvsvm->qp_max, QP_MAX_SPEC)); \
  }

#endif
