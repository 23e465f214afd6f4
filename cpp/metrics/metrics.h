// Picture quality: of one plane against another, on the 8-bit scale, and of RGB pictures.
#pragma once

#include <cstddef>
#include <cstdint>

namespace mdvsvm {

enum class SampleType { kUint8, kUint16, kFloat };

struct PlanePair {
  const void *reference, *distorted;
  ptrdiff_t reference_stride, distorted_stride;  // in samples
  int width, height;
  SampleType type;
  float to_8_bit_scale;
  // If not null, where a kernel leaves the local losses whose mean it returns, by rows: for SSIM,
  // each window's two shortfalls from 1; for PSNR-HVS-M, each block's summed error.
  float* local_losses = nullptr;
};

constexpr int kSsimWindow = 11;

struct SsimMeans {
  double ssim, contrast_structure;
};

struct RgbPicture {
  const void* samples;
  ptrdiff_t row_stride, pixel_stride, channel_stride;  // in samples
  SampleType type;                                     // floats are linear, and planar
  const float* to_linear;                              // for every value that the type holds
};

struct RgbPair {
  RgbPicture pictures[2];  // the reference first
  int width, height;
  bool wants_dissimilarity[3];  // of X, Y and B; where it is not wanted, its norms are 0
};

struct Ssimulacra2Norms {
  double values[3][2][3];  // [X, Y, B][1-norm, 4-norm][dissimilarity, added detail, lost detail]
};

struct YuvPlane {
  const void* samples;
  ptrdiff_t stride;  // in samples
  int width, height;
};

struct YuvPicture {
  YuvPlane planes[3];  // a chroma side is the luma's, or half of it rounded up
  bool has_chroma;
  SampleType type;
  float to_rgb[3][4];  // each channel's weights of Y, Cb, Cr and 1
};

struct MetricKernels {
  SsimMeans (*ssim)(const PlanePair&);  // needs sides of kSsimWindow or more
  // 2x2 means, on the 8-bit scale, into planes of width / 2 by height / 2.
  void (*halve)(const PlanePair&, float* reference, float* distorted);
  double (*hvs_m_error)(const PlanePair&);  // over whole 8x8 blocks; needs at least one
  double (*squared_error)(const PlanePair&);
  // Also writes each picture's next scale: three linear planes of half the width and height,
  // rounded up.
  Ssimulacra2Norms (*ssimulacra2_scale)(const RgbPair&, float* reference, float* distorted);
  void (*to_rgb)(const YuvPicture&, uint16_t* planes);
};

}  // namespace mdvsvm
