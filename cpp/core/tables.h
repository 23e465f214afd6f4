// The feature sets, in the order of their codes in mdvsvm.h. Python reads its options and columns
// from here; kernels/features.h does the arithmetic.
#pragma once

#include "mdvsvm.h"

namespace mdvsvm {

struct FeatureSet {
  const char* name;
  int version;
  int count;
  bool uses_energy;
  const char* columns;
};

// Stored models depend on these: add a set, never change one.
constexpr FeatureSet kFeatureSets[] = {
    {"paper", 1, 3, false, "mean_mdv,var_mdv,min_mdv"},
    {"log", 1, 3, false, "log_mean_mdv,log_var_mdv,log_min_mdv"},
    {"multiscale", 1, 9, true,
     "log_mean_mdv,log_max_mdv,log_min_mdv,log_coefficient,log_part_mean_mdv,log_part_min_mdv,"
     "log_part_coefficient,log_fine_variance,log_range"},
    {"structure", 1, 13, false,
     "log_mean_mdv,log_root_min_mdv,log_range,log_lesser_reach,log_clear_power,log_checker,"
     "log_crossing,log_capped_power,log_oriented_power,log_gradient_variance,log_centre_power,"
     "log_calmest_power,coherence"},
};
constexpr int kFeatureSetCount = sizeof kFeatureSets / sizeof *kFeatureSets;

// Static, so that a copy compiled for one path is never linked into another.
static constexpr int feature_count(int feature_set) { return kFeatureSets[feature_set].count; }
static constexpr int most_features() {
  int most = 0;
  for (const FeatureSet& set : kFeatureSets) most = set.count > most ? set.count : most;
  return most;
}
constexpr int kMaxFeatures = most_features();

}  // namespace mdvsvm
