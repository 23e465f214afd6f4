// The in-loop kernels of one path.
#pragma once

#include "loop_jobs.h"
#include "mdvsvm_loop.h"
#include "weighted_sum.h"

namespace mdvsvm {
namespace {

template <class Sample>
uint64_t distortion(const DistortionWeights& weights, int size, const Sample* a, ptrdiff_t a_stride,
                    const Sample* b, ptrdiff_t b_stride) {
  if (size == 4) {
    WeightedSum<4> sum;
    sum.add(weights.of_4, a, a_stride, b, b_stride);
    return sum.rounded();
  }
  WeightedSum<8> sum;
  for (int y = 0; y < size; y += 8) {
    for (int x = 0; x < size; x += 8) {
      sum.add(weights.of_8, a + y * a_stride + x, a_stride, b + y * b_stride + x, b_stride);
    }
  }
  return sum.rounded();
}

void rdoq_costs(const int16_t* coefficients, const uint32_t* weights, ptrdiff_t stride, int shift,
                int64_t* costs) {
  for (ptrdiff_t row = 0; row < 4 * stride; row += stride) {
#if MDVSVM_LANES == 8
    const __m256i values = _mm256_cvtepi16_epi64(Row<4>::words(coefficients + row));
    const __m128i narrow = _mm_loadu_si128(reinterpret_cast<const __m128i*>(weights + row));
    const __m256i weighted =
        _mm256_mul_epu32(_mm256_mul_epi32(values, values), _mm256_cvtepu32_epi64(narrow));
    const __m256i scaled = _mm256_sll_epi64(weighted, _mm_cvtsi32_si128(shift));
    _mm256_storeu_si256(reinterpret_cast<__m256i*>(costs + row),
                        _mm256_srli_epi64(scaled, MDVSVM_WEIGHT_BITS));
#else
    for (ptrdiff_t i = row; i < row + 4; ++i) {
      const uint64_t square = static_cast<uint32_t>(coefficients[i] * coefficients[i]);
      costs[i] = static_cast<int64_t>((square * weights[i] << shift) >> MDVSVM_WEIGHT_BITS);
    }
#endif
  }
}

constexpr LoopKernels kLoopKernels = {distortion<uint8_t>, distortion<int16_t>, rdoq_costs};

}  // namespace
}  // namespace mdvsvm
