// SSIM with an 11x11 Gaussian window of sigma 1.5.
//
// It filters the sum s and the difference d of the planes. Each factor of SSIM is then 1 less a
// term in d, which floats hold well even where the planes are nearly equal.
#pragma once

#include "../core/kernels/lanes.h"
#include "metrics.h"

namespace mdvsvm {
namespace {

constexpr int kStripWidth = 128;  // so that a window's worth of rows stays in the first cache
constexpr float kTaps[6] = {0.00102838008f, 0.00759875814f, 0.0360007721f,
                            0.109360690f,   0.213005538f,   0.266011725f};
constexpr float kTwiceC1 = 2 * 2.55f * 2.55f, kTwiceC2 = 2 * 7.65f * 7.65f;
enum { kSum, kDifference, kSumSquared, kDifferenceSquared, kMoments };

// `taps` run from the edge of the window to its centre.
template <int Count, class At>
MDVSVM_INLINE Floats gaussian(const float (&taps)[Count], At at) {
  constexpr int kCentre = Count - 1;
  Floats total = at(kCentre) * taps[kCentre];
  MDVSVM_UNROLL
  for (int k = 0; k < kCentre; ++k) total += (at(k) + at(2 * kCentre - k)) * taps[k];
  return total;
}

// Adds one strip's shortfalls from 1. Columns are summed apart, so lanes do not change the order.
template <class Sample>
void add_strip_losses(const PlanePair& pair, int left, int columns, SsimMeans& losses) {
  alignas(64) float row[kMoments][kStripWidth + 16] = {};
  alignas(64) float across[kSsimWindow][kMoments][kStripWidth];
  alignas(64) float ssim_loss[kStripWidth] = {}, structure_loss[kStripWidth] = {};
  alignas(64) float in_row[2][kStripWidth];
  for (int y = 0; y < pair.height; ++y) {
    const Sample* a = static_cast<const Sample*>(pair.reference) + y * pair.reference_stride + left;
    const Sample* b = static_cast<const Sample*>(pair.distorted) + y * pair.distorted_stride + left;
    const float scale = pair.to_8_bit_scale;
    for (int x = 0; x < columns + kSsimWindow - 1; ++x) {
      const float sum = static_cast<float>(a[x] + b[x]) * scale - 256;
      const float difference = static_cast<float>(a[x] - b[x]) * scale;
      row[kSum][x] = sum;
      row[kDifference][x] = difference;
      row[kSumSquared][x] = sum * sum;
      row[kDifferenceSquared][x] = difference * difference;
    }
    for (int moment = 0; moment < kMoments; ++moment) {
      for (int x = 0; x < columns; x += kLanes) {
        store(&across[y % kSsimWindow][moment][x],
              gaussian(kTaps, [&](int k) { return load(&row[moment][x + k]); }));
      }
    }
    if (y < kSsimWindow - 1) continue;

    const float* window[kSsimWindow];
    for (int k = 0; k < kSsimWindow; ++k) {
      window[k] = reinterpret_cast<const float*>(&across[(y + 1 + k) % kSsimWindow]);
    }
    for (int x = 0; x < columns; x += kLanes) {
      Floats means[kMoments];
      MDVSVM_UNROLL
      for (int moment = 0; moment < kMoments; ++moment) {
        const auto at = [&](int k) { return load(window[k] + moment * kStripWidth + x); };
        means[moment] = gaussian(kTaps, at);
      }
      const Floats bias = means[kDifference] * means[kDifference], level = means[kSum] + 256.0f;
      const Floats sum_variance = means[kSumSquared] - means[kSum] * means[kSum];
      const Floats noise = larger(means[kDifferenceSquared] - bias, splat(0));
      const Floats structure = 2.0f * noise / (sum_variance + noise + kTwiceC2);
      const Floats luminance = 2.0f * bias / (level * level + bias + kTwiceC1);
      const Floats both = structure + luminance - structure * luminance;
      store(structure_loss + x, load(structure_loss + x) + structure);
      store(ssim_loss + x, load(ssim_loss + x) + both);
      store(in_row[0] + x, both);
      store(in_row[1] + x, structure);
    }
    if (!pair.local_losses) continue;
    const ptrdiff_t first = ptrdiff_t{y - kSsimWindow + 1} * (pair.width - kSsimWindow + 1) + left;
    for (int i = 0; i < 2 * columns; ++i) pair.local_losses[2 * first + i] = in_row[i % 2][i / 2];
  }
  for (int x = 0; x < columns; ++x) {
    losses.ssim += ssim_loss[x];
    losses.contrast_structure += structure_loss[x];
  }
}

template <class Sample>
SsimMeans ssim(const PlanePair& pair) {
  const int columns = pair.width - kSsimWindow + 1, rows = pair.height - kSsimWindow + 1;
  SsimMeans losses = {0, 0};
  for (int left = 0; left < columns; left += kStripWidth) {
    const int rest = columns - left;
    add_strip_losses<Sample>(pair, left, rest < kStripWidth ? rest : kStripWidth, losses);
  }
  const double windows = static_cast<double>(columns) * rows;
  return {1 - losses.ssim / windows, 1 - losses.contrast_structure / windows};
}

template <class Sample>
void halve_plane(const void* plane, ptrdiff_t stride, const PlanePair& pair, float* halved) {
  const int width = pair.width / 2;
  const float scale = pair.to_8_bit_scale / 4;
  for (int y = 0; y < pair.height / 2; ++y, halved += width) {
    const Sample* top = static_cast<const Sample*>(plane) + 2 * y * stride;
    const Sample* bottom = top + stride;
    for (int x = 0; x < width; ++x) {
      halved[x] =
          static_cast<float>(top[2 * x] + top[2 * x + 1] + bottom[2 * x] + bottom[2 * x + 1]) * scale;
    }
  }
}

}  // namespace
}  // namespace mdvsvm
