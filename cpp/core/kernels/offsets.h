// From a block's class and statistics to its QP offset, before centring.
#pragma once

#include "statistics.h"

namespace mdvsvm {
namespace {

MDVSVM_INLINE Floats elevation(const CellRule& cell, bool whole, Floats energy) {
  if (whole) {
    Floats offset = {};
    for (int k = 0; k < cell.step_count; ++k) {
      offset += energy >= cell.step_energies[k] ? splat(1) : splat(0);
    }
    return offset;
  }
  if (cell.qstep_rise == 0) return Floats{};
  const Floats position = (energy - cell.min_energy) * cell.inverse_energy_span;
  constexpr float kQpPerNeper = 8.65617024533f;  // 6 / ln 2
  return log_1_plus(smaller(larger(position, splat(0)), splat(1)) * cell.qstep_rise) * kQpPerNeper;
}

MDVSVM_INLINE Floats block_offset(const OffsetRules& rules, int size_index, Ints classes,
                                  const BlockStatistics& block) {
  Floats terms[kTerms] = {};
  if (rules.has_weights) {
    terms[kTermConstant] = splat(1);
    terms[kTermMeanMdv] = log_1_plus(block.mean_mdv * rules.inverse_mdv_knee);
    terms[kTermMinMdv] = log_1_plus(block.min_mdv * rules.inverse_mdv_knee);
    terms[kTermFineVariance] = log_1_plus(block.fine_variance * rules.inverse_mdv_knee);
    if (rules.weighs_energy) {
      terms[kTermEnergy] = log_1_plus(mean_coefficient(block.energy, 8 << size_index));
    }
    terms[kTermBrightness] = block.brightness;
    terms[kTermBrightnessSquared] = block.brightness * block.brightness;
  }
  const CellRule* const cells = rules.cells[size_index];
  Floats offset = {};
  for (int block_class = 0; block_class < MDVSVM_CLASSES; ++block_class) {
    const Floats own = elevation(cells[block_class], rules.floor_elevation, block.energy);
    offset = classes == block_class ? own : offset;
  }
  if (!rules.has_weights) return offset;
  MDVSVM_UNROLL
  for (int term = 0; term < kTerms; ++term) {
    offset += terms[term] * look_up(rules.weights[size_index][term], classes);
  }
  return offset;
}

}  // namespace
}  // namespace mdvsvm
