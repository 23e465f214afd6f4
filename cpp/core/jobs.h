// What the kernels are given to do, and the table through which a path offers them.
#pragma once

#include <cstddef>
#include <cstdint>

#include "config/generated/terms.h"
#include "mdvsvm.h"
#include "tables.h"

namespace mdvsvm {

constexpr int kTile = 32;
constexpr int kDirections = 12;
constexpr int kMaxElevation = 24;  // 6 log2 of the greatest max_qstep

// Static, so that a copy compiled for one path is never linked into another.
static constexpr int at_most(int value, int limit) { return value < limit ? value : limit; }
static constexpr int tiles_along(int pixels) { return (pixels + kTile - 1) / kTile; }

struct LumaPlane {
  const void* samples;
  ptrdiff_t stride;  // in samples
  int width, height;
  int bit_depth;
  bool is_16_bit;
};

// One class and size of a profile, in the form that the kernels want.
struct CellRule {
  int step_count;
  float step_energies[kMaxElevation];  // the least energy that earns each whole QP
  float min_energy, inverse_energy_span, qstep_rise;
};

struct OffsetRules {
  CellRule cells[MDVSVM_SIZES][MDVSVM_CLASSES];
  float weights[MDVSVM_SIZES][kTerms][4];  // by class, padded to a vector
  bool floor_elevation, has_weights;
  bool uses_energy[MDVSVM_SIZES], weighs_energy;
  float inverse_mdv_knee;
};

// All that a block's offset depends on. With these kept, other profiles need no second analysis.
enum { kClass, kEnergy, kMeanMdv, kMinMdv, kFineVariance, kBrightness, kMeasures };

struct GridBuffers {
  uint8_t* classes;
  float* energies;
  float* offsets;
  float* measures;  // null, or [kMeasures][block_count]
  size_t block_count;
  float* features;  // null, or [block_count][F]: the caller classifies, and offsets follow later
};

struct AnalysisJob {
  LumaPlane luma;
  const mdvsvm_model* model;
  const OffsetRules* rules;
  bool needs_energy[MDVSVM_SIZES];
  GridBuffers grids[MDVSVM_SIZES];
};

// What training sees of each block of one size, by the very code that analysis runs.
struct DescriptionJob {
  LumaPlane luma;
  int size, feature_set;
  float *mdv, *energies, *features;
};

struct ClassificationJob {
  const mdvsvm_svm* svm;
  const float* features;
  size_t row_count;
  int feature_count;
  uint8_t* classes;
  float* scores;
};

// One thread's working memory: too much for the stack of an encoder's worker thread.
struct alignas(64) Scratch {
  unsigned char bytes[232 * 1024];
};

struct Kernels {
  void (*analyze_tiles)(const AnalysisJob&, int first_tile, int end_tile, Scratch&);
  void (*offsets_from_measures)(const OffsetRules&, int size_index, const GridBuffers&);
  void (*describe_blocks)(const DescriptionJob&, Scratch&);
  void (*classify_rows)(const ClassificationJob&);
};

}  // namespace mdvsvm
