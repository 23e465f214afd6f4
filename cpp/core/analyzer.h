// The state behind the public header's opaque analyzer.
#pragma once

#include <memory>

#include "config/generated/settings.h"
#include "bars.h"
#include "jnd/jnd_jobs.h"
#include "jobs.h"
#include "workers.h"

struct mdvsvm_analyzer {
  struct Grid {
    int columns, rows;
    std::unique_ptr<uint8_t[]> classes;
    std::unique_ptr<float[]> energies, offsets;
    std::unique_ptr<float[]> features;  // only for the caller's classifier
  };

  mdvsvm_model model;            // with the caller's classifier, only its feature set counts
  mdvsvm_classifier classifier;  // all zero where the core classifies
  mdvsvm::Settings profile;
  mdvsvm::OffsetRules rules;
  const mdvsvm::Kernels* kernels;
  const mdvsvm::JndKernels* jnd_kernels;
  int width, height, threads;
  bool has_frame, skips_unused_energies;
  Grid grids[MDVSVM_SIZES];
  std::unique_ptr<float[]> masking_qp;  // of each 8x8 block; null unless the profile uses JND
  std::unique_ptr<float[]> measures;    // where blocks wait for the caller's classifier
  std::unique_ptr<mdvsvm::Scratch[]> scratch;  // one for each worker
  std::unique_ptr<mdvsvm::Workers> workers;
};

namespace mdvsvm {

// For searches over profiles, which analyse a frame once. The measures of the three sizes lie one
// after another; then the picture's area; then, if the profile uses it, the 8x8 blocks' JND
// masking: measure_count floats.
size_t measure_count(const mdvsvm_analyzer& analyzer);
void apply_profile(mdvsvm_analyzer& analyzer, const float* measures);

// Either pointer may be null. `luma_copy` gets the samples, row after row, while they are cached.
mdvsvm_status analyze(mdvsvm_analyzer& analyzer, const LumaPlane& luma, float* kept_measures,
                      void* luma_copy);

// Takes the profile's share of the picture's mean offset off every block, and gives bars none.
void centre_offsets(mdvsvm_analyzer& analyzer, const PictureArea& area);

// Whether an analysis that keeps no measures computes the energies of this size.
bool computes_energy(const mdvsvm_analyzer& analyzer, int size_index);

}  // namespace mdvsvm
