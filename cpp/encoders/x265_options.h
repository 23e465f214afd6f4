/* The adapter's part in opening an x265, and in settling its options with the masks. It follows
 * x265's param.h. Its functions are static, since one program may hold an x265 for each bit depth. */
#ifndef MDVSVM_X265_OPTIONS_H
#define MDVSVM_X265_OPTIONS_H

#include <cstring>

#include "x265.h"

namespace mdvsvm {

/* x265 applies offsets only while adaptive quantisation is on, so it is on but has no strength. */
static const double kX265NoStrength = 0.0001;

/* The note lies in a deprecated field, which x265 sets to zero with its defaults and never reads. */
static inline mdvsvm_note note_of(const x265_param& param) { return param.bEmitHDRSEI; }

static inline bool remember(x265_param& param, const char* name, const char* value) {
  mdvsvm_note note = note_of(param);
  const bool is_taken = mdvsvm_note_option(&note, name, value) == MDVSVM_OK;
  param.bEmitHDRSEI = static_cast<int>(note);
  return is_taken;
}

static inline bool names(const x265_param& param, const char* option) {
  return mdvsvm_note_has(note_of(param), option) != 0;
}

/* A text is a pointer in x265 3.5, and an array in 4.2. */
static inline bool is_given(const char* text) { return text && *text; }

static inline int parse_unnoted(void* values, const char* name, const char* value) {
  x265_param* const param = static_cast<x265_param*>(values);
  const int note = param->bEmitHDRSEI, status = PARAM_NS::x265_param_parse(param, name, value);
  param->bEmitHDRSEI = note;
  return status;
}

static inline bool carries(const mdvsvm_host* host, const char* option) {
  const char* name = "";
  for (size_t i = 0; name && std::strcmp(name, option); ++i) name = mdvsvm_host_option(host, "x265", i, 0);
  return name != 0;
}

static inline bool lacks_rdoq_somewhere(const mdvsvm_loop* loop) {
  for (int type = 0; loop && type < MDVSVM_SLICE_TYPES; ++type) {
    if (!mdvsvm_rdoq_weights(loop, type, 1, 1, 4)) return true;
  }
  return false;
}

/* The presets without adaptive quantisation are no choice of the user's. */
static inline bool has_own_aq(const x265_param& param, const x265_param& defaults) {
  const int mode = param.rc.aqMode;
  const double strength = param.rc.aqStrength;
  if (param.rc.hevcAq) return true;
  if (mode == 1 && strength > 0 && strength < 2 * kX265NoStrength) return false;
  return names(param, "aq-mode") || names(param, "aq-strength") ||
         (strength > 0 && (mode != defaults.rc.aqMode || strength != defaults.rc.aqStrength));
}

static inline uint32_t coded_group_size(const x265_param& param, uint32_t wanted) {
  return std::min<uint32_t>(std::max<uint32_t>(wanted, param.minCUSize), param.maxCUSize);
}

/* Groups of 8 stay, since they also say on which grid a caller gives its quantOffsets. No others
 * become so fine, since x265 would then read past the end of those. */
static inline uint32_t group_size_for(const mdvsvm_host* host, const x265_param& param) {
  return coded_group_size(param, param.rc.qgSize == 8 ? 8 : std::max(mdvsvm_host_group_size(host), 16));
}

/* Of what is about to be overridden, and of what stays and works against the profile. */
static inline void warn_of_options(X265Masks& masks, const x265_param& param,
                                   const x265_param& defaults, bool is_opening) {
  const bool has_map = mdvsvm_host_uses(masks, MDVSVM_USES_MAP) != 0;
  const bool has_masks = mdvsvm_host_uses(masks, ~0u) != 0;
  const bool has_rdoq = mdvsvm_host_uses(masks, MDVSVM_USES_RDOQ) != 0;
  const bool has_lists = mdvsvm_host_uses(masks, MDVSVM_USES_LISTS) != 0;
  const bool opens_with_masks = is_opening && has_masks;
  const struct {
    bool holds;
    const char* text;
  } causes[] = {
      {is_opening && has_lists && is_given(param.scalingLists),
       "the profile's lists replace your scaling-list"},
      {has_map && has_own_aq(param, defaults),
       "the profile's QP map replaces your aq-mode, aq-strength and hevc-aq"},
      {is_opening && has_map && names(param, "qg-size") &&
           coded_group_size(param, param.rc.qgSize) != group_size_for(masks, param),
       "the profile's group size replaces your qg-size"},
      {has_rdoq && !param.rdoqLevel && (names(param, "rdoq-level") || names(param, "rdoq")),
       "the profile needs RDOQ, so your rdoq-level 0 becomes 2"},
      {param.rdoqLevel && lacks_rdoq_somewhere(mdvsvm_host_loop(masks)),
       "the profile turns your rdoq-level off in the slice types for which it has no RDOQ"},
      {opens_with_masks && param.psyRd > 0 && !carries(masks, "psy-rd"),
       "psy-rd works against the profile: give psy-rd=0"},
      {opens_with_masks && param.psyRdoq > 0 && (param.rdoqLevel || has_rdoq) &&
           !carries(masks, "psy-rdoq"),
       "psy-rdoq works against the profile: give psy-rdoq=0"},
      {opens_with_masks && param.bSsimRd, "ssim-rd works against the profile"},
      {opens_with_masks && is_given(param.analysisLoad),
       "analysis-load brings decisions and offsets of its own: save them with the same folder"},
  };
  for (unsigned i = 0; i < sizeof causes / sizeof *causes; ++i) {
    if (!causes[i].holds || masks.warned & 1u << i) continue;
    masks.warned |= 1u << i;
    mdvsvm_host_log(masks, MDVSVM_LOG_WARNING, "%s", causes[i].text);
  }
}

/* Also after x265 has turned adaptive quantisation off for a fixed QP. */
static inline void keep_map(const mdvsvm_host* host, x265_param& param) {
  if (!mdvsvm_host_uses(host, MDVSVM_USES_MAP)) return;
  param.rc.aqMode = 1;
  param.rc.aqStrength = kX265NoStrength;
  param.rc.hevcAq = 0;
}

/* For the options of an encoder that opens, of a zone, and of a change, before x265 reads them. */
static inline bool settle(X265Masks& masks, x265_param& param, bool is_opening) {
  x265_param* const defaults = PARAM_NS::x265_param_alloc();
  if (!defaults) return false;
  PARAM_NS::x265_param_default(defaults);
  if (param.psyRdoq == 1) defaults->psyRdoq = 1; /* as the presets from slow on have it */
  const mdvsvm_parameters parameters = {"x265",       &param,        defaults,
                                        sizeof param, parse_unnoted, note_of(param)};
  const bool is_taken = mdvsvm_host_apply_options(masks, &parameters, is_opening) == MDVSVM_OK;
  if (is_taken) warn_of_options(masks, param, *defaults, is_opening);
  PARAM_NS::x265_param_free(defaults);
  if (mdvsvm_host_uses(masks, MDVSVM_USES_RDOQ) && !param.rdoqLevel) param.rdoqLevel = 2;
  keep_map(masks, param);
  return is_taken;
}

static inline bool open_x265(X265Masks& masks, x265_param& param) {
  const unsigned takes = MDVSVM_USES_LISTS | MDVSVM_USES_MAP | MDVSVM_USES_LOOP | MDVSVM_USES_RDOQ |
                         MDVSVM_USES_SUPPRESSION | MDVSVM_USES_JND_DISTORTION;
  const char* const folder = mdvsvm_note_folder(note_of(param));
  if (mdvsvm_host_open("x265", folder, takes, 0, 0, &masks.held) != MDVSVM_OK) return false;
  if (!masks) return true;
  if (param.bLossless) {
    mdvsvm_host_log(masks, MDVSVM_LOG_ERROR, "a lossless encode takes no masks");
    return false;
  }
  if (!settle(masks, param, true)) return false;
  if (mdvsvm_host_uses(masks, MDVSVM_USES_MAP)) param.rc.qgSize = group_size_for(masks, param);
  /* Now, since the look-ahead reads copies of the zones that x265 makes before it settles them. */
  for (int i = 0; param.rc.zones && param.bResetZoneConfig && i < param.rc.zonefileCount; ++i) {
    x265_param& zone = *param.rc.zones[i].zoneParam;
    if (!settle(masks, zone, false)) return false;
    zone.rc.qgSize = param.rc.qgSize;
  }
  const char* const lists = mdvsvm_bundle_lists_path(mdvsvm_host_bundle(masks));
  return !lists || parse_unnoted(&param, "scaling-list", lists) == 0;
}

/* Takes x265's settings text, and gives it with the profile's label. */
static inline char* labelled(const mdvsvm_host* host, char* text) {
  if (!host || !text) return text;
  const char* const label = mdvsvm_host_label(host);
  const size_t size = std::strlen(text) + sizeof " " MDVSVM_OPTION "=" + std::strlen(label);
  char* const longer = static_cast<char*>(X265_NS::x265_malloc(size));
  if (longer) std::strcat(std::strcat(std::strcpy(longer, text), " " MDVSVM_OPTION "="), label);
  X265_NS::x265_free(text);
  return longer;
}

}  // namespace mdvsvm

#define MDVSVM_X265_PARSE(param, name, value)                                  \
  if (!std::strcmp(name, MDVSVM_OPTION))                                       \
    return mdvsvm::remember(*(param), name, value) ? 0 : X265_PARAM_BAD_VALUE; \
  MDVSVM_X265_PARSE_ZONE(param, name)
/* A zone has no folder of its own: an empty one is not remembered, and x265 refuses the name. */
#define MDVSVM_X265_PARSE_ZONE(param, name) mdvsvm::remember(*(param), name, "")
#define MDVSVM_X265_COPY_NOTE(to, from) (to)->bEmitHDRSEI = (from)->bEmitHDRSEI

#define MDVSVM_X265_OPEN(encoder, param) mdvsvm::open_x265((encoder)->m_mdvsvm, *(param))
#define MDVSVM_X265_KEEP_MAP(param) mdvsvm::keep_map(m_mdvsvm, *(param))
/* The caller's own structure is left as it is. */
#define MDVSVM_X265_CHANGE(given)       \
  x265_param mdvsvm_changed = *(given); \
  if (m_mdvsvm && mdvsvm::settle(m_mdvsvm, mdvsvm_changed, false)) given = &mdvsvm_changed

#define MDVSVM_X265_SETTINGS(encoder, text) mdvsvm::labelled((encoder)->m_mdvsvm, text)
/* With cutree, a second pass takes the offsets of referenced frames from the first pass's file. */
#define MDVSVM_X265_FOLLOWS(first_pass) \
  mdvsvm_host_follows(m_top->m_mdvsvm, first_pass, m_param->rc.cuTree)

#endif
