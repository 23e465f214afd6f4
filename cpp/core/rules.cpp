#include "rules.h"

#include <cmath>
#include <limits>

namespace mdvsvm {
namespace {

bool is_within(int value, int low, int high) { return value >= low && value <= high; }

float rounded_up(double value) {
  const float nearest = static_cast<float>(value);
  return nearest < value ? std::nextafter(nearest, std::numeric_limits<float>::max()) : nearest;
}

CellRule cell_rule(const Elevation& elevation) {
  CellRule rule = {};
  if (elevation.max_qstep == 1) return rule;
  const double span = elevation.max_energy - elevation.min_energy, rise = elevation.max_qstep - 1;
  rule.min_energy = static_cast<float>(elevation.min_energy);
  rule.inverse_energy_span = static_cast<float>(1 / span);
  rule.qstep_rise = static_cast<float>(rise);
  // floor(6 log2(QStep)) is the number of these thresholds that the energy reaches.
  for (int qp = 1; qp <= kMaxElevation && std::exp2(qp / 6.0) <= elevation.max_qstep; ++qp) {
    rule.step_energies[rule.step_count++] =
        rounded_up(elevation.min_energy + (std::exp2(qp / 6.0) - 1) / rise * span);
  }
  return rule;
}

}  // namespace

bool is_valid(const mdvsvm_model& model) {
  for (const mdvsvm_svm& svm : model.svm) {
    const bool has_vectors = svm.vector_count > 0 && svm.vectors;
    if (!is_within(svm.kernel, MDVSVM_LINEAR, MDVSVM_GAUSSIAN) ||
        !is_within(svm.multiclass, MDVSVM_ONE_VS_ONE, MDVSVM_TIES_TO_TEXTURE) || !svm.mean ||
        !svm.inverse_scale || !svm.coefficients || (svm.kernel != MDVSVM_LINEAR && !has_vectors)) {
      return false;
    }
  }
  return is_within(model.feature_set, 0, kFeatureSetCount - 1);
}

bool is_valid(const mdvsvm_classifier& classifier) {
  return classifier.classify && is_within(classifier.feature_set, 0, kFeatureSetCount - 1);
}

OffsetRules offset_rules(const Settings& profile) {
  OffsetRules rules = {};
  rules.floor_elevation = profile.floor_elevation != 0;
  rules.inverse_mdv_knee = static_cast<float>(1 / profile.mdv_knee);
  for (int size_index = 0; size_index < MDVSVM_SIZES; ++size_index) {
    for (int block_class = 0; block_class < MDVSVM_CLASSES; ++block_class) {
      CellRule& rule = rules.cells[size_index][block_class];
      rule = cell_rule(profile.elevation[size_index][block_class]);
      auto& weights = rules.weights[size_index];
      for (int term = 0; term < kTerms; ++term) {
        const double weight = profile.weights[size_index][block_class].*kWeightOfTerm[term];
        weights[term][block_class] = static_cast<float>(weight);
        rules.has_weights |= weights[term][block_class] != 0;
      }
      const bool weighs_energy = weights[kTermEnergy][block_class] != 0;
      rules.weighs_energy |= weighs_energy;
      rules.uses_energy[size_index] |= weighs_energy || rule.qstep_rise != 0;
    }
  }
  return rules;
}

}  // namespace mdvsvm
