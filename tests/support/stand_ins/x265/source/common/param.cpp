#include "param.h"

void x265_param_default(x265_param* p) {
  const x265_param defaults = {0, 0, 0, 0, 0, 1, 8, 64, 1200, 1, 2, 0, 0, 0,
                               {2, 0, 1, 0, 16, 1, 0, 0}, 1};
  *p = defaults;
}

#define NUMBER(option, field) \
  if (!std::strcmp(name, option)) return p->field = std::atoi(value), 0

static int set(x265_param* p, const char* name, const char* value) {
  NUMBER("lossless", bLossless);
  NUMBER("rdoq-level", rdoqLevel);
  NUMBER("ssim-rd", bSsimRd);
  NUMBER("rd-refine", bEnableRdRefine);
  NUMBER("psy-rd", psyRd);
  NUMBER("psy-rdoq", psyRdoq);
  NUMBER("aq-mode", rc.aqMode);
  NUMBER("cutree", rc.cuTree);
  NUMBER("qp", rc.qp);
  NUMBER("qg-size", rc.qgSize);
  if (!std::strcmp(name, "analysis-load")) return p->analysisLoad = value, 0;
  if (!std::strcmp(name, "scaling-list")) return p->scalingLists = value, 0;
  // Presets and tunings set fields without the parser's names.
  if (!std::strcmp(name, "slow")) return p->rdoqLevel = 2, p->psyRdoq = 1, 0;
  if (!std::strcmp(name, "grain")) return p->psyRd = 4, 0;
  return X265_PARAM_BAD_NAME;
}

int x265_zone_param_parse(x265_param* p, const char* name, const char* value) {
  if (*value == '=') value++;
  return set(p, name, value);
}

int x265_param_parse(x265_param* p, const char* name, const char* value) {
  if (*value == '=') value++;
  return set(p, name, value);
}

// Like x265's, it leaves out a deprecated field.
void x265_copy_params(x265_param* dst, x265_param* src) {
  const int kept = dst->bEmitHDRSEI;
  *dst = *src;
  dst->bEmitHDRSEI = kept;
}

char* x265_param2string(const x265_param*) {
  return std::strcpy(static_cast<char*>(x265_malloc(6)), "stock");
}
