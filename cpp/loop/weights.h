// From a list's entry to its weight, for both kinds of tables.
#pragma once

#include <algorithm>
#include <cmath>

#include "mdvsvm_loop.h"

namespace mdvsvm {

constexpr double kWeightOfOne = 1 << MDVSVM_WEIGHT_BITS, kHalfTurn = 3.14159265358979323846;

// Rounded, so that the last bit of the system's pow cannot change a stream.
inline uint32_t whole_weight(double weight) {
  const double rounded = std::floor(weight * kWeightOfOne + 0.5);
  return static_cast<uint32_t>(std::clamp(rounded, 1.0, 16 * kWeightOfOne));
}

inline uint32_t whole_weight(double factor, int entry, double power) {
  return whole_weight(factor * std::pow(16.0 / entry, 2 * power));
}

// The square of what scaled_dct multiplies the orthonormal DCT by.
inline double transform_gain(int side, int frequency) {
  return side * (frequency == 0 ? 1 : 1 + std::cos(kHalfTurn * frequency / side));
}

// Fills one of the arrays of DistortionWeights. weight_at(v * side + u) is a coefficient's weight.
template <class WeightAt>
void fill_distortion(int side, WeightAt weight_at, float* weights) {
  for (int v = 0; v < side; ++v) {
    for (int u = 0; u < side; ++u) {
      const double weight = weight_at(v * side + u);
      weights[u * side + v] =
          static_cast<float>(weight / transform_gain(side, u) / transform_gain(side, v));
    }
  }
}

}  // namespace mdvsvm
