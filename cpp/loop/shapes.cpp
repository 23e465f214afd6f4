// From the 8x8 lists to the weights of every transform shape.
#include <array>
#include <memory>
#include <vector>

#include "config/config.h"
#include "core/paths.h"
#include "loop_jobs.h"
#include "weights.h"

namespace {

constexpr int kSides = 5, kKinds = 3, kMostKept = 32;
constexpr int kLongestOfKind[kKinds] = {64, 16, 32};

using Eights = std::array<double, 8>;

int side_index(int side) { return side == 64 ? 4 : side == 32 ? 3 : side / 8; }

// Sample x of the orthonormal basis function k. AV1's ADST is a DST-VII at 4, and else a DST-IV.
double basis(int kind, int side, int k, int x) {
  using mdvsvm::kHalfTurn;
  if (kind == MDVSVM_IDENTITY) return k == x;
  if (kind == MDVSVM_DCT) {
    return std::sqrt((k ? 2.0 : 1.0) / side) * std::cos(kHalfTurn * (2 * x + 1) * k / (2 * side));
  }
  if (side == 4) return 2 * std::sin(kHalfTurn * (x + 1) * (2 * k + 1) / 9) / 3;
  return std::sqrt(2.0 / side) * std::sin(kHalfTurn * (2 * x + 1) * (2 * k + 1) / (4 * side));
}

// For each basis function, the shares of its energy that fall on the frequencies of 8-point DCTs.
// One of 4 samples lies in either half of the 8.
std::vector<Eights> spectra(int kind, int side) {
  std::vector<Eights> shares(side > kLongestOfKind[kind] ? 0 : std::min(side, kMostKept));
  const int span = std::min(side, 8), parts = side == 4 ? 2 : side / 8;
  double cosines[8][8], samples[64];
  for (int i = 0; i < 64; ++i) cosines[i / 8][i % 8] = basis(MDVSVM_DCT, 8, i / 8, i % 8);
  for (int k = 0; k < static_cast<int>(shares.size()); ++k) {
    for (int x = 0; x < side; ++x) samples[x] = basis(kind, side, k, x);
    for (int i = 0; i < parts * 8; ++i) {
      const int first = i / 8 * span, frequency = i % 8;
      double product = 0;
      for (int x = first; x < first + span; ++x) {
        product += samples[x % side] * cosines[frequency][x % 8];
      }
      shares[k][frequency] += product * product / (side == 4 ? 2 : 1);
    }
  }
  return shares;
}

std::vector<float> projected(const double* of_8, const std::vector<Eights>& across,
                             const std::vector<Eights>& down) {
  std::vector<float> weights;
  for (const Eights& vertical : down) {
    Eights row = {};
    for (int i = 0; i < 64; ++i) row[i % 8] += vertical[i / 8] * of_8[i];
    for (const Eights& horizontal : across) {
      double weight = 0;
      for (int u = 0; u < 8; ++u) weight += horizontal[u] * row[u];
      weights.push_back(static_cast<float>(mdvsvm::whole_weight(weight) / mdvsvm::kWeightOfOne));
    }
  }
  return weights;
}

}  // namespace

struct mdvsvm_shapes {
  struct Slice {
    mdvsvm::DistortionWeights distortion;
    std::vector<float> transforms[kSides * kKinds][kSides * kKinds];  // across, down
  };

  mdvsvm::ShapeKernels kernels;
  Slice slices[MDVSVM_SLICE_TYPES];
};

namespace {

void fill(mdvsvm_shapes& shapes, const mdvsvm_loop_settings* settings) {
  std::vector<Eights> all[kSides * kKinds];
  for (int i = 0; i < kSides * kKinds; ++i) all[i] = spectra(i % kKinds, 4 << i / kKinds);
  for (int type = 0; type < MDVSVM_SLICE_TYPES; ++type) {
    double of_8[64];
    std::fill_n(of_8, 64, 1.0);
    for (int i = 0; settings && i < 64; ++i) {
      const mdvsvm_slice_settings& given = settings->slices[type];
      const int entry = settings->lists[type != MDVSVM_SLICE_I][1][i];
      of_8[i] = mdvsvm::whole_weight(given.scale, entry, given.power) / mdvsvm::kWeightOfOne;
    }
    mdvsvm_shapes::Slice& slice = shapes.slices[type];
    for (int across = 0; across < kSides * kKinds; ++across) {
      for (int down = 0; down < kSides * kKinds; ++down) {
        if (std::abs(across / kKinds - down / kKinds) > 2) continue;
        slice.transforms[across][down] = projected(of_8, all[across], all[down]);
      }
    }
    const std::vector<float>& of_4 = slice.transforms[MDVSVM_DCT][MDVSVM_DCT];
    mdvsvm::fill_distortion(4, [&](int i) { return of_4[i]; }, slice.distortion.of_4);
    mdvsvm::fill_distortion(8, [&](int i) { return of_8[i]; }, slice.distortion.of_8);
  }
}

}  // namespace

mdvsvm_status mdvsvm_shapes_create(const mdvsvm_loop_settings* settings, int path,
                                   mdvsvm_shapes** shapes) {
  if (!shapes) return MDVSVM_BAD_ARGUMENT;
  *shapes = nullptr;
  if (settings) {
    mdvsvm_loop* loop = nullptr;  // which checks them
    if (const mdvsvm_status status = mdvsvm_loop_create(settings, path, &loop)) return status;
    mdvsvm_loop_destroy(loop);
  }
  const mdvsvm::ShapeKernels* kernels = mdvsvm::kernels_for<mdvsvm::ShapeKernels>(path);
  if (!kernels) return MDVSVM_NO_SUCH_PATH;
  return mdvsvm::status_of([&] {
    auto made = std::make_unique<mdvsvm_shapes>();
    made->kernels = *kernels;
    fill(*made, settings);
    *shapes = made.release();
  });
}

void mdvsvm_shapes_destroy(mdvsvm_shapes* shapes) { delete shapes; }

uint64_t mdvsvm_mapped_distortion_8(const mdvsvm_shapes* shapes, int slice_type, int width,
                                    int height, const float* factors, ptrdiff_t factor_stride,
                                    const uint8_t* a, ptrdiff_t a_stride, const uint8_t* b,
                                    ptrdiff_t b_stride) {
  return shapes->kernels.distortion_8(shapes->slices[slice_type].distortion,
                                      {width, height, factors, factor_stride}, a, a_stride, b,
                                      b_stride);
}

uint64_t mdvsvm_mapped_distortion_16(const mdvsvm_shapes* shapes, int slice_type, int width,
                                     int height, const float* factors, ptrdiff_t factor_stride,
                                     const int16_t* a, ptrdiff_t a_stride, const int16_t* b,
                                     ptrdiff_t b_stride) {
  return shapes->kernels.distortion_16(shapes->slices[slice_type].distortion,
                                       {width, height, factors, factor_stride}, a, a_stride, b,
                                       b_stride);
}

const float* mdvsvm_transform_weights(const mdvsvm_shapes* shapes, int slice_type, int width,
                                      int height, int kind_across, int kind_down) {
  const auto& transforms = shapes->slices[slice_type].transforms;
  return transforms[side_index(width) * kKinds + kind_across]
                   [side_index(height) * kKinds + kind_down].data();
}

void mdvsvm_coefficient_errors(const mdvsvm_shapes* shapes, const float* weights,
                               const int32_t* given, const int32_t* kept, ptrdiff_t stride,
                               int width, int height, float errors[2]) {
  shapes->kernels.coefficient_errors(weights, given, kept, stride, width, height, errors);
}
