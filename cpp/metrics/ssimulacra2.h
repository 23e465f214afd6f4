// One scale of SSIMULACRA2, Jon Sneyers's metric (Cloudinary, version 2.1).
//
// As in ssim.h, it filters the sum and the difference of the pictures, strip by strip.
#pragma once

#include <initializer_list>
#include <type_traits>

#include "ssim.h"
#include "xyb.h"

namespace mdvsvm {
namespace {

// The reference blurs recursively (Charalampidis, "Recursive Implementation of the Gaussian Filter
// Using Truncated Cosine Functions"), with zeros all around the picture. At its sigma of 1.5 that
// filter's response is exactly these nine taps.
constexpr int kRadius = 4, kBlurWindow = 2 * kRadius + 1;
constexpr float kBlurTaps[kRadius + 1] = {0.0094143678f, 0.0360111147f, 0.1093353728f,
                                          0.2129285920f, 0.2646211055f};
constexpr int kPaddedStripWidth = kStripWidth + 16;  // both margins, in whole vectors
constexpr float kTwiceStructureConstant = 2 * 0.0009f;
constexpr float kLeastError = 1e-9f;  // a smaller one's fourth power is subnormal, and so slow
enum { kDissimilarity, kAddedDetail, kLostDetail };

using StripRow = float[3][kPaddedStripWidth];

// Entry 0 of a padded row lies kRadius before the strip; `begin` to `end` lie in the picture.
struct Strip {
  int left, columns, begin, end;
};

// One channel's last rows, and its errors so far. Columns are summed apart, so that the number of
// lanes does not change the order.
struct ChannelWindow {
  float across[kBlurWindow][kMoments][kStripWidth];
  float unblurred[kBlurWindow][2][kStripWidth];  // kSum and kDifference
  float powers[2][3][kStripWidth];               // first and fourth, of each kind of error
};

// A strip's rows lie too far apart for the processor to foresee them.
template <class Sample>
MDVSVM_INLINE void prefetch([[maybe_unused]] const Sample* first, [[maybe_unused]] ptrdiff_t span) {
#ifdef __GNUC__
  for (ptrdiff_t x = 0; x < span; x += 64 / sizeof(Sample)) __builtin_prefetch(first + x);
  __builtin_prefetch(first + span);
#endif
}

template <class Sample>
void read_samples(const RgbPicture& picture, int y, int height, const Strip& strip, StripRow& row) {
  const ptrdiff_t step = picture.pixel_stride, apart = picture.channel_stride;
  const Sample* pixel = static_cast<const Sample*>(picture.samples) + y * picture.row_stride +
                        (strip.left - kRadius + strip.begin) * step;
  const int count = strip.end - strip.begin;
  for (int channel = 0; channel < (apart == 1 ? 1 : 3) && y + 1 < height && step <= 4; ++channel) {
    prefetch(pixel + picture.row_stride + channel * apart, (count - 1) * step);
  }
  if constexpr (std::is_same_v<Sample, float>) {
    for (int channel = 0; channel < 3; ++channel) {
      std::memcpy(row[channel] + strip.begin, pixel + channel * apart, sizeof(float) * count);
    }
  } else {
    const float* to_linear = picture.to_linear;
    for (int x = 0; x < count; ++x) {
      for (int channel = 0; channel < 3; ++channel) {
        row[channel][strip.begin + x] = to_linear[pixel[x * step + channel * apart]];
      }
    }
  }
}

void read_linear(const RgbPicture& picture, int y, int height, const Strip& strip, StripRow& row) {
  const SampleType type = picture.type;
  if (type == SampleType::kFloat) return read_samples<float>(picture, y, height, strip, row);
  if (type == SampleType::kUint8) return read_samples<uint8_t>(picture, y, height, strip, row);
  return read_samples<uint16_t>(picture, y, height, strip, row);
}

// Adds a row's part to the 2x2 means. An odd last row or column counts twice.
void add_to_halved(const StripRow& row, int y, const Strip& strip, const RgbPair& pair,
                   float* halved) {
  const ptrdiff_t width = (pair.width + 1) / 2, height = (pair.height + 1) / 2;
  const bool is_upper = y % 2 == 0;
  const float share = is_upper && y == pair.height - 1 ? 0.5f : 0.25f;
  for (int channel = 0; channel < 3; ++channel) {
    const float* in = row[channel] + kRadius;
    float* out = halved + (channel * height + y / 2) * width + strip.left / 2;
    if (is_upper && y + 2 < pair.height) prefetch(out + width, (strip.columns - 1) / 2);
    const auto add = [&](int x, float sum) { out[x] = (is_upper ? 0 : out[x]) + sum * share; };
    for (int x = 0; x < strip.columns / 2; ++x) add(x, in[2 * x] + in[2 * x + 1]);
    if (strip.columns % 2) add(strip.columns / 2, 2 * in[strip.columns - 1]);
  }
}

// Detail needs only the first two moments; dissimilarity needs them all.
template <int Moments>
void blur_across(const float* reference, const float* distorted, int y, const Strip& strip,
                 ChannelWindow& window) {
  alignas(64) float row[kMoments][kPaddedStripWidth];
  for (int x = 0; x < kPaddedStripWidth; x += kLanes) {
    const Floats a = load(reference + x), b = load(distorted + x);
    store(row[kSum] + x, a + b);
    store(row[kDifference] + x, a - b);
    if constexpr (Moments == kMoments) {
      store(row[kSumSquared] + x, (a + b) * (a + b));
      store(row[kDifferenceSquared] + x, (a - b) * (a - b));
    }
  }
  const int slot = y % kBlurWindow;
  for (int moment = 0; moment < Moments; ++moment) {
    for (int x = 0; x < strip.columns; x += kLanes) {
      store(window.across[slot][moment] + x,
            gaussian(kBlurTaps, [&](int k) { return load(row[moment] + x + k); }));
    }
  }
  for (int moment : {kSum, kDifference}) {
    std::memcpy(window.unblurred[slot][moment], row[moment] + kRadius, sizeof(float) * kStripWidth);
  }
}

template <int Moments>
void add_row_errors(int y, const Strip& strip, ChannelWindow& window) {
  const float* rows[kBlurWindow];
  for (int k = 0; k < kBlurWindow; ++k) {
    // Slots of rows outside the picture hold zeros.
    const int slot = (y + k - kRadius + kBlurWindow) % kBlurWindow;
    rows[k] = reinterpret_cast<const float*>(&window.across[slot]);
  }
  const auto& centre = window.unblurred[y % kBlurWindow];
  for (int x = 0; x < strip.columns; x += kLanes) {
    const auto add = [&](int kind, Floats value) {
      const Floats error = value > kLeastError ? value : splat(0), square = error * error;
      float *first = window.powers[0][kind] + x, *fourth = window.powers[1][kind] + x;
      store(first, load(first) + error);
      store(fourth, load(fourth) + square * square);
    };
    Floats means[kMoments];
    MDVSVM_UNROLL
    for (int moment = 0; moment < Moments; ++moment) {
      const auto at = [&](int k) { return load(rows[k] + moment * kStripWidth + x); };
      means[moment] = gaussian(kBlurTaps, at);
    }
    if constexpr (Moments == kMoments) {
      const Floats bias = means[kDifference] * means[kDifference];
      const Floats sum_variance = means[kSumSquared] - means[kSum] * means[kSum];
      const Floats noise = means[kDifferenceSquared] - bias;
      const Floats structure = 2.0f * noise / (sum_variance + noise + kTwiceStructureConstant);
      add(kDissimilarity, structure + bias - structure * bias);
    }

    const Floats sum = load(centre[kSum] + x) - means[kSum];
    const Floats difference = load(centre[kDifference] + x) - means[kDifference];
    const Floats before = magnitude(sum + difference), after = magnitude(sum - difference);
    const Floats gain = (after - before) / (2.0f + before);  // both are twice the detail
    add(kAddedDetail, gain);
    add(kLostDetail, -gain);
  }
}

template <int Moments>
void advance(const float* reference, const float* distorted, int y, int height, const Strip& strip,
             ChannelWindow& window) {
  if (y < height) blur_across<Moments>(reference, distorted, y, strip, window);
  if (y >= height) std::memset(window.across[y % kBlurWindow], 0, sizeof window.across[0]);
  if (y >= kRadius) add_row_errors<Moments>(y - kRadius, strip, window);
}

void add_strip_errors(const RgbPair& pair, const Strip& strip, float* const* halved,
                      Ssimulacra2Norms& sums) {
  alignas(64) StripRow rows[2] = {};
  alignas(64) ChannelWindow windows[3] = {};
  for (int y = 0; y < pair.height + kRadius; ++y) {
    for (int side = 0; side < 2 && y < pair.height; ++side) {
      read_linear(pair.pictures[side], y, pair.height, strip, rows[side]);
      add_to_halved(rows[side], y, strip, pair, halved[side]);
      to_xyb(rows[side], strip.end);
      for (float* channel : rows[side]) {
        for (int x = 0; x < strip.begin; ++x) channel[x] = 0;
        for (int x = strip.end; x < kPaddedStripWidth; ++x) channel[x] = 0;
      }
    }
    for (int channel = 0; channel < 3; ++channel) {
      const auto step = pair.wants_dissimilarity[channel] ? advance<kMoments> : advance<2>;
      step(rows[0][channel], rows[1][channel], y, pair.height, strip, windows[channel]);
    }
  }
  for (int channel = 0; channel < 3; ++channel) {
    for (int norm = 0; norm < 2; ++norm) {
      for (int kind = 0; kind < 3; ++kind) {
        const float* columns = windows[channel].powers[norm][kind];
        for (int x = 0; x < strip.columns; ++x) sums.values[channel][norm][kind] += columns[x];
      }
    }
  }
}

Ssimulacra2Norms ssimulacra2_scale(const RgbPair& pair, float* reference, float* distorted) {
  float* const halved[2] = {reference, distorted};
  Ssimulacra2Norms norms = {};
  for (int left = 0; left < pair.width; left += kStripWidth) {
    const int rest = pair.width - left, columns = rest < kStripWidth ? rest : kStripWidth;
    const int reach = rest < columns + kRadius ? rest : columns + kRadius;
    add_strip_errors(pair, {left, columns, left ? 0 : kRadius, kRadius + reach}, halved, norms);
  }
  const double pixels = static_cast<double>(pair.width) * pair.height;
  for (auto& channel : norms.values) {
    for (double& sum : channel[0]) sum /= pixels;
    for (double& sum : channel[1]) sum = ::sqrt(::sqrt(sum / pixels));
  }
  return norms;
}

}  // namespace
}  // namespace mdvsvm
