#include "analyzer.h"

#include <algorithm>
#include <atomic>
#include <cstring>

#include "config/config.h"
#include "mdvsvm_load.h"
#include "paths.h"
#include "rules.h"

namespace mdvsvm {
namespace {

// A turn has a multiple of this many tiles, which is one of every path's lanes.
constexpr int kTilesPerStep = 16;
constexpr int kMostStepsPerTurn = 8;  // so that a turn's pixels stay in the second cache

size_t block_count(const mdvsvm_analyzer::Grid& grid) {
  return static_cast<size_t>(grid.columns) * grid.rows;
}

void allocate(mdvsvm_analyzer& analyzer, int threads) {
  for (int size_index = 0; size_index < MDVSVM_SIZES; ++size_index) {
    mdvsvm_analyzer::Grid& grid = analyzer.grids[size_index];
    grid.columns = tiles_along(analyzer.width) * (4 >> size_index);
    grid.rows = tiles_along(analyzer.height) * (4 >> size_index);
    grid.classes.reset(new uint8_t[block_count(grid)]);
    grid.energies.reset(new float[block_count(grid)]);
    grid.offsets.reset(new float[block_count(grid)]);
    if (!analyzer.classifier.classify) continue;
    grid.features.reset(new float[block_count(grid) * feature_count(analyzer.model.feature_set)]);
  }
  if (analyzer.classifier.classify) analyzer.measures.reset(new float[measure_count(analyzer)]);
  if (analyzer.profile.jnd_strength != 0) {
    analyzer.masking_qp.reset(new float[block_count(analyzer.grids[0])]);
  }
  const int steps = static_cast<int>(block_count(analyzer.grids[2]) - 1) / kTilesPerStep + 1;
  analyzer.threads = threads = std::clamp(threads, 1, steps);
  analyzer.scratch.reset(new Scratch[threads]);
  analyzer.workers = std::make_unique<Workers>(threads);
}

// A block gets the mean masking of its 8x8 parts.
template <int SizeIndex>
void add_jnd_offsets(mdvsvm_analyzer& analyzer, const float* masking_qp) {
  constexpr int kParts = 1 << SizeIndex;
  const mdvsvm_analyzer::Grid& grid = analyzer.grids[SizeIndex];
  const size_t stride = analyzer.grids[0].columns;
  const float weight = static_cast<float>(analyzer.profile.jnd_strength / (kParts * kParts));
  float* offset = grid.offsets.get();
  for (int row = 0; row < grid.rows; ++row) {
    for (int column = 0; column < grid.columns; ++column) {
      const float* parts = masking_qp + (row * stride + column) * kParts;
      float sum = 0;
      for (int i = 0; i < kParts * kParts; ++i) sum += parts[i / kParts * stride + i % kParts];
      *offset++ += sum * weight;
    }
  }
}

size_t area_start(const mdvsvm_analyzer& analyzer) {
  size_t blocks = 0;
  for (const mdvsvm_analyzer::Grid& grid : analyzer.grids) blocks += block_count(grid);
  return kMeasures * blocks;
}

size_t masking_start(const mdvsvm_analyzer& analyzer) {
  return area_start(analyzer) + sizeof(PictureArea) / sizeof(float);
}

void finish_frame(mdvsvm_analyzer& analyzer, const float* masking_qp, const PictureArea& area) {
  if (analyzer.profile.jnd_strength != 0) {
    add_jnd_offsets<0>(analyzer, masking_qp);
    add_jnd_offsets<1>(analyzer, masking_qp);
    add_jnd_offsets<2>(analyzer, masking_qp);
  }
  if (analyzer.profile.centring != 0) centre_offsets(analyzer, area);
  analyzer.has_frame = true;
}

AnalysisJob make_job(const mdvsvm_analyzer& analyzer, const LumaPlane& luma, float* measures) {
  const bool is_kept = measures && measures != analyzer.measures.get();
  AnalysisJob job = {luma, &analyzer.model, &analyzer.rules, {}, {}};
  for (int size_index = 0; size_index < MDVSVM_SIZES; ++size_index) {
    const mdvsvm_analyzer::Grid& grid = analyzer.grids[size_index];
    job.grids[size_index] = {grid.classes.get(), grid.energies.get(), grid.offsets.get(), measures,
                             block_count(grid),  grid.features.get()};
    job.needs_energy[size_index] = is_kept || computes_energy(analyzer, size_index);
    if (measures) measures += kMeasures * block_count(grid);
  }
  return job;
}

// Calls work(first_tile, end_tile, worker) until the frame is covered, on all threads. Turns are
// long at first, since a worker prefetches its next tiles, and shrink so that all finish together.
template <class Work>
void share_tiles(mdvsvm_analyzer& analyzer, Work work) {
  const int tile_count = static_cast<int>(block_count(analyzer.grids[2]));
  std::atomic<int> next_tile{0};
  auto take_turns = [&](int worker) {
    for (;;) {
      const int steps_left = (tile_count - next_tile.load()) / kTilesPerStep;
      const int steps = std::clamp(steps_left / (2 * analyzer.threads), 1, kMostStepsPerTurn);
      const int first = next_tile.fetch_add(steps * kTilesPerStep);
      if (first >= tile_count) return;
      work(first, std::min(first + steps * kTilesPerStep, tile_count), worker);
    }
  };
  analyzer.workers->run(take_turns);
}

// Copies the rows of tiles that end in this turn.
void copy_rows(const LumaPlane& luma, int first_tile, int end_tile, void* copy) {
  const int columns = tiles_along(luma.width), sample_bytes = luma.is_16_bit ? 2 : 1;
  const size_t row_bytes = static_cast<size_t>(luma.width) * sample_bytes;
  const int end = std::min(end_tile / columns * kTile, luma.height);
  for (int y = first_tile / columns * kTile; y < end; ++y) {
    std::memcpy(static_cast<char*>(copy) + y * row_bytes,
                static_cast<const char*>(luma.samples) + y * luma.stride * sample_bytes, row_bytes);
  }
}

// Gives classes and offsets to blocks that have only been measured.
bool ask_classifier(const mdvsvm_analyzer& analyzer, const AnalysisJob& job) {
  const mdvsvm_classifier& classifier = analyzer.classifier;
  for (int size_index = 0; size_index < MDVSVM_SIZES; ++size_index) {
    const GridBuffers& grid = job.grids[size_index];
    uint8_t* const end = grid.classes + grid.block_count;
    std::fill(grid.classes, end, uint8_t{MDVSVM_CLASSES});  // so that a row left out is noticed
    if (classifier.classify(classifier.context, 8 << size_index, grid.features, grid.block_count,
                            feature_count(classifier.feature_set), grid.classes) != 0 ||
        *std::max_element(grid.classes, end) >= MDVSVM_CLASSES) {
      return false;
    }
    std::copy(grid.classes, end, grid.measures + kClass * grid.block_count);
    analyzer.kernels->offsets_from_measures(analyzer.rules, size_index, grid);
  }
  return true;
}

mdvsvm_status create(const mdvsvm_model* model, const mdvsvm_classifier* classifier,
                     const Settings* profile, const mdvsvm_settings* settings,
                     mdvsvm_analyzer** analyzer) {
  if (!analyzer) return MDVSVM_BAD_ARGUMENT;
  *analyzer = nullptr;
  if (!settings || std::min(settings->width, settings->height) < 1 ||
      std::max(settings->width, settings->height) > MDVSVM_MAX_SIDE || settings->threads < 0 ||
      settings->threads > MDVSVM_MAX_THREADS) {
    return MDVSVM_BAD_ARGUMENT;
  }
  if (!(model ? is_valid(*model) : classifier && is_valid(*classifier))) return MDVSVM_BAD_MODEL;
  if (!profile) return MDVSVM_BAD_PROFILE;
  if (const mdvsvm_status status = status_of([&] { check_settings(*profile); })) return status;
  const Kernels* kernels = kernels_for<Kernels>(settings->path);
  if (!kernels) return MDVSVM_NO_SUCH_PATH;
  try {
    auto created = std::make_unique<mdvsvm_analyzer>();
    created->model = model ? *model : mdvsvm_model{classifier->feature_set, {}};
    if (!model) created->classifier = *classifier;
    created->profile = *profile;
    created->rules = offset_rules(*profile);
    created->kernels = kernels;
    created->jnd_kernels = kernels_for<JndKernels>(settings->path);
    created->width = settings->width;
    created->height = settings->height;
    allocate(*created, settings->threads);
    *analyzer = created.release();
    return MDVSVM_OK;
  } catch (...) {
    return MDVSVM_NO_RESOURCES;
  }
}

mdvsvm_status create_from_structure(const mdvsvm_model* model, const mdvsvm_classifier* classifier,
                                    const mdvsvm_profile* profile, const mdvsvm_settings* settings,
                                    mdvsvm_analyzer** analyzer) {
  const Settings named = profile ? settings_of(*profile) : Settings();
  return create(model, classifier, profile ? &named : nullptr, settings, analyzer);
}

mdvsvm_status analyze_samples(mdvsvm_analyzer* analyzer, const void* samples, ptrdiff_t stride,
                              int bit_depth, bool is_16_bit) {
  if (!analyzer) return MDVSVM_BAD_ARGUMENT;
  const LumaPlane luma = {samples, stride, analyzer->width, analyzer->height, bit_depth, is_16_bit};
  return analyze(*analyzer, luma, nullptr, nullptr);
}

}  // namespace

size_t measure_count(const mdvsvm_analyzer& analyzer) {
  return masking_start(analyzer) + (analyzer.masking_qp ? block_count(analyzer.grids[0]) : 0);
}

bool computes_energy(const mdvsvm_analyzer& analyzer, int size_index) {
  return !analyzer.skips_unused_energies || analyzer.rules.uses_energy[size_index] ||
         kFeatureSets[analyzer.model.feature_set].uses_energy;
}

mdvsvm_status analyze(mdvsvm_analyzer& analyzer, const LumaPlane& luma, float* kept_measures,
                      void* luma_copy) {
  if (!luma.samples || luma.bit_depth < 8 || luma.bit_depth > 16 || luma.width != analyzer.width ||
      luma.height != analyzer.height || (luma.stride < luma.width && luma.stride > -luma.width)) {
    return MDVSVM_BAD_ARGUMENT;
  }
  const AnalysisJob job =
      make_job(analyzer, luma, kept_measures ? kept_measures : analyzer.measures.get());
  MaskingJob masking = {luma, analyzer.grids[0].classes.get(), analyzer.masking_qp.get()};
  if (masking.masking_qp && kept_measures) {
    masking.masking_qp = kept_measures + masking_start(analyzer);
  }
  const auto mask = [&](int first, int end, int) {
    if (masking.masking_qp) analyzer.jnd_kernels->masking_of_tiles(masking, first, end);
  };
  const bool asks_caller = analyzer.classifier.classify != nullptr;
  share_tiles(analyzer, [&](int first, int end, int worker) {
    analyzer.kernels->analyze_tiles(job, first, end, analyzer.scratch[worker]);
    if (!asks_caller) mask(first, end, worker);
    if (luma_copy) copy_rows(luma, first, end, luma_copy);
  });
  if (asks_caller) {
    analyzer.has_frame = false;
    if (!ask_classifier(analyzer, job)) return MDVSVM_CLASSIFIER_FAILED;
    if (masking.masking_qp) share_tiles(analyzer, mask);  // masking depends on the classes
  }
  const PictureArea area = picture_area(luma);
  if (kept_measures) {
    const int edges[] = {area.left, area.top, area.right, area.bottom};
    std::transform(edges, edges + 4, kept_measures + area_start(analyzer),
                   [](int edge) { return static_cast<float>(edge); });
  }
  finish_frame(analyzer, masking.masking_qp, area);
  return MDVSVM_OK;
}

void apply_profile(mdvsvm_analyzer& analyzer, const float* measures) {
  const AnalysisJob job = make_job(analyzer, {}, const_cast<float*>(measures));  // only read here
  for (int size_index = 0; size_index < MDVSVM_SIZES; ++size_index) {
    analyzer.kernels->offsets_from_measures(analyzer.rules, size_index, job.grids[size_index]);
  }
  const auto edge = [&](int n) { return static_cast<int>(measures[area_start(analyzer) + n]); };
  finish_frame(analyzer, measures + masking_start(analyzer), {edge(0), edge(1), edge(2), edge(3)});
}

}  // namespace mdvsvm

mdvsvm_status mdvsvm_create(const mdvsvm_model* model, const mdvsvm_profile* profile,
                            const mdvsvm_settings* settings, mdvsvm_analyzer** analyzer) {
  return mdvsvm::create_from_structure(model, nullptr, profile, settings, analyzer);
}

mdvsvm_status mdvsvm_create_with_classifier(const mdvsvm_classifier* classifier,
                                            const mdvsvm_profile* profile,
                                            const mdvsvm_settings* settings,
                                            mdvsvm_analyzer** analyzer) {
  return mdvsvm::create_from_structure(nullptr, classifier, profile, settings, analyzer);
}

mdvsvm_status mdvsvm_create_with_config(const mdvsvm_model* model,
                                        const mdvsvm_classifier* classifier,
                                        const mdvsvm_config* config,
                                        const mdvsvm_settings* settings,
                                        mdvsvm_analyzer** analyzer) {
  return mdvsvm::create(model, classifier, config ? &config->settings : nullptr, settings, analyzer);
}

mdvsvm_status mdvsvm_create_from_bundle(const mdvsvm_bundle* bundle,
                                        const mdvsvm_settings* settings,
                                        mdvsvm_analyzer** analyzer) {
  return mdvsvm_create_with_config(mdvsvm_bundle_model(bundle), mdvsvm_bundle_classifier(bundle),
                                   mdvsvm_bundle_config(bundle), bundle ? settings : nullptr,
                                   analyzer);
}

void mdvsvm_destroy(mdvsvm_analyzer* analyzer) { delete analyzer; }

mdvsvm_status mdvsvm_skip_unused_energies(mdvsvm_analyzer* analyzer) {
  if (!analyzer) return MDVSVM_BAD_ARGUMENT;
  analyzer->skips_unused_energies = true;
  return MDVSVM_OK;
}

mdvsvm_status mdvsvm_analyze_8(mdvsvm_analyzer* analyzer, const uint8_t* luma, ptrdiff_t stride) {
  return mdvsvm::analyze_samples(analyzer, luma, stride, 8, false);
}

mdvsvm_status mdvsvm_analyze_16(mdvsvm_analyzer* analyzer, const uint16_t* luma, ptrdiff_t stride,
                                int bit_depth) {
  return mdvsvm::analyze_samples(analyzer, luma, stride, bit_depth, true);
}
