// One path's kernels for rectangular blocks.
#pragma once

#include "loop_jobs.h"
#include "weighted_sum.h"

namespace mdvsvm {
namespace {

template <int Side, class Sample>
uint64_t sum_of_parts(const float* weights, const MappedBlock& block, const Sample* a,
                      ptrdiff_t a_stride, const Sample* b, ptrdiff_t b_stride) {
  WeightedSum<Side> sum;
  for (int y = 0; y + Side <= block.height; y += Side) {
    const float* factors = block.factors + y / 8 * block.factor_stride;
    for (int x = 0; x + Side <= block.width; x += Side) {
      sum.add(weights, a + y * a_stride + x, a_stride, b + y * b_stride + x, b_stride,
              factors[x / 8]);
    }
  }
  return sum.rounded();
}

template <class Sample>
uint64_t mapped_distortion(const DistortionWeights& weights, const MappedBlock& block,
                           const Sample* a, ptrdiff_t a_stride, const Sample* b,
                           ptrdiff_t b_stride) {
  return (block.width | block.height) & 4
             ? sum_of_parts<4>(weights.of_4, block, a, a_stride, b, b_stride)
             : sum_of_parts<8>(weights.of_8, block, a, a_stride, b, b_stride);
}

// Keeps a sum for each of Columns columns, as many to a vector as the path has room for.
template <int Columns, bool HasKept>
void column_errors(const float* weights, const int32_t* given, const int32_t* kept,
                   ptrdiff_t stride, int width, int height, float* errors) {
  constexpr int kWidth = Columns < kLanes ? Columns : kLanes, kStrips = Columns / kWidth;
  using Vector = typename Row<kWidth>::Vector;
  Vector sums[2][kStrips] = {};
  for (ptrdiff_t row = 0; row < height * stride; row += stride) {
    for (ptrdiff_t first = row; first < row + width; first += Columns) {
      MDVSVM_UNROLL
      for (int strip = 0; strip < kStrips; ++strip) {
        const ptrdiff_t at = first + strip * kWidth;
        Vector weight;
        std::memcpy(&weight, weights + at, sizeof weight);
        const Vector whole = Row<kWidth>::converted(given + at);
        sums[1][strip] += whole * whole * weight;
        if (!HasKept) continue;
        const Vector lost = whole - Row<kWidth>::converted(kept + at);
        sums[0][strip] += lost * lost * weight;
      }
    }
  }
  float columns[2][Columns];
  std::memcpy(columns, sums, sizeof columns);
  errors[1] = in_halves(columns[1]);
  errors[0] = HasKept ? in_halves(columns[0]) : errors[1];
}

void coefficient_errors(const float* weights, const int32_t* given, const int32_t* kept,
                        ptrdiff_t stride, int width, int height, float* errors) {
  const auto sum = width & 4 ? (kept ? column_errors<4, true> : column_errors<4, false>)
                             : (kept ? column_errors<8, true> : column_errors<8, false>);
  sum(weights, given, kept, stride, width, height, errors);
}

constexpr ShapeKernels kShapeKernels = {mapped_distortion<uint8_t>, mapped_distortion<int16_t>,
                                        coefficient_errors};

}  // namespace
}  // namespace mdvsvm
