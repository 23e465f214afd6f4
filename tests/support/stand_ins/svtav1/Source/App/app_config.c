/* stand-in [--NAME VALUE]... [+ [--NAME VALUE]...]: each + opens one more encoder, from the options
 * as they then stand. --layer and --width are the picture's: its temporal layer, and coded width.
 * Layer -1 is a key frame, and -2 one of an all-intra encode. */
#include "pcs.h"

#define SVTAV1_PARAMS "--svtav1-params"
#define set_cfg_generic_token svt_av1_enc_parse_parameter

static const struct { const char *token, *help; } config_entry_options[] = {
    {SVTAV1_PARAMS, "Options"},
};
static const struct {
  const char *token, *name;
  EbErrorType (*set)(EbSvtAv1EncConfiguration*, const char*, const char*);
} config_entry[] = {
    {SVTAV1_PARAMS, "SvtAv1Params", NULL},
};

static int layer = -1, width = 96;

static void show(Sequence* scs, uint8_t* luma) {
  const EbSvtAv1EncConfiguration* config = &scs->static_config;
  const Geometry geometry = {32, 16};
  Source source = {luma, 96, 96, 64};
  SuperBlock superblocks[2] = {{0, 0, 0}, {64, 0, 0}};
  Parent parent = {.scs = scs, .enhanced_pic = &source, .aligned_width = width, .aligned_height = 64};
  Picture picture = {&parent, scs, layer < 0 ? I_SLICE : 0, layer < 0 ? 0 : layer,
                     width > 64 ? 2 : 1, {superblocks, superblocks + 1}};
  Block block = {.blk_geom = &geometry, .blk_org_x = 32, .blk_org_y = 16};
  Block coded = {.rdoq_ctrls = {1}};
  for (int i = 0; i < 32 * 32; ++i) block.given[i] = 9 * luma[i], block.kept[i] = 9 * luma[i + 1];
  printf("matrices %d %d %d %d %d\n", config->enable_qm, config->min_qm_level, config->max_qm_level,
         config->min_chroma_qm_level, config->max_chroma_qm_level);
  svt_aom_picture_pre_processing_operations(&parent, scs);
  svt_av1_rc_init_sb_qindex(&picture, scs);
  recode(&picture, scs);
  decide(&picture, &block, luma);
  code(&picture, &coded, &block);
  quantise(&picture, &coded, luma);
  deblock(&picture, luma);
  free_picture(&parent);
}

int main(int count, char** words) {
  static uint8_t luma[96 * 64];
  EncodeContext contexts[4] = {{0}};
  Sequence encoders[4];
  EbSvtAv1EncConfiguration config;
  int opened = 0;
  (void)config_entry_options, (void)config_entry;
  if (fread(luma, 1, sizeof luma, stdin) != sizeof luma) return 2;
  memset(&config, 0xAB, sizeof config);
  svt_av1_set_default_params(&config);
  for (int i = 1; i <= count; ++i) {
    if (i == count || !strcmp(words[i], "+")) {
      EbSvtAv1EncConfiguration copy = config;
      encoders[opened] = (Sequence){.enc_ctx = &contexts[opened], .sb_size = 64, .allintra = layer == -2};
      if (svt_av1_enc_set_parameter(&encoders[opened++], &copy)) return 1;
    } else if (!strcmp(words[i], "--layer")) {
      layer = atoi(words[++i]);
    } else if (!strcmp(words[i], "--width")) {
      width = atoi(words[++i]);
    } else if (++i, set_cfg_generic_token(&config, words[i - 1] + 2, words[i])) {
      return 2;
    }
  }
  for (int i = 0; i < opened; ++i) show(&encoders[i], luma), puts("end");
  for (int i = 0; i < opened; ++i) close_encoder(&contexts[i]);
}
