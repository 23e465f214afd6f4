// The tables through which a path offers the in-loop kernels.
#pragma once

#include <cstddef>
#include <cstdint>

namespace mdvsvm {

// Transposed, as the transform leaves its coefficients, and with the transform's gain taken out.
struct alignas(32) DistortionWeights {
  float of_8[8 * 8];
  float of_4[4 * 4];
};

template <class Sample>
using DistortionKernel = uint64_t (*)(const DistortionWeights&, int size, const Sample* a,
                                      ptrdiff_t a_stride, const Sample* b, ptrdiff_t b_stride);

struct LoopKernels {
  DistortionKernel<uint8_t> distortion_8;
  DistortionKernel<int16_t> distortion_16;
  void (*rdoq_costs)(const int16_t* coefficients, const uint32_t* weights, ptrdiff_t stride,
                     int shift, int64_t* costs);
};

struct MappedBlock {
  int width, height;
  const float* factors;  // one for each 8x8 part
  ptrdiff_t factor_stride;
};

template <class Sample>
using MappedKernel = uint64_t (*)(const DistortionWeights&, const MappedBlock&, const Sample* a,
                                  ptrdiff_t a_stride, const Sample* b, ptrdiff_t b_stride);

struct ShapeKernels {
  MappedKernel<uint8_t> distortion_8;
  MappedKernel<int16_t> distortion_16;
  void (*coefficient_errors)(const float* weights, const int32_t* given, const int32_t* kept,
                             ptrdiff_t stride, int width, int height, float* errors);
};

}  // namespace mdvsvm
