// mdvsvm-check-shapes: the kernels for rectangular blocks against their plain definitions, and the
// paths against each other to the bit.
#include <algorithm>
#include <cmath>
#include <cstdio>
#include <memory>
#include <random>
#include <vector>

#include "mdvsvm_loop.h"

namespace {

using Shapes = std::shared_ptr<mdvsvm_shapes>;
using Block = std::vector<double>;

constexpr int kStride = 71, kFactorStride = 9, kType = MDVSVM_SLICE_P;
const double kPi = std::acos(-1.0);

std::mt19937 generator(2);
mdvsvm_loop_settings settings = {{{1, 1, 1, 1}, {0.7, 1.3, 1, 1}, {0.5, 1, 1, 1}}, {}, {}};
int failures = 0;

void expect(bool is_right, const char* what, int width, int height) {
  if (!is_right && ++failures < 10) std::printf("FAILED: %s, %dx%d\n", what, width, height);
}

bool is_near(double found, double wanted, double slack) {
  return std::abs(found - wanted) <= slack + 5e-4 * wanted;
}

// Scaled to unit length by measuring it.
Block wave(int kind, int side, int k) {
  Block samples(side);
  double energy = 0;
  for (int x = 0; x < side; ++x) {
    const double sine = side == 4 ? (x + 1.0) * (k + 0.5) / 4.5 : (x + 0.5) * (k + 0.5) / side;
    samples[x] = kind == MDVSVM_DCT    ? std::cos(kPi * (x + 0.5) * k / side)
                 : kind == MDVSVM_ADST ? std::sin(kPi * sine)
                                       : x == k;
    energy += samples[x] * samples[x];
  }
  for (double& sample : samples) sample /= std::sqrt(energy);
  return samples;
}

// The definition: of the 8x8 part of `errors` that has this corner.
double part_distortion(const Block& errors, int left, int top) {
  double sum = 0;
  for (int place = 0; place < 64; ++place) {
    const Block across = wave(MDVSVM_DCT, 8, place % 8), down = wave(MDVSVM_DCT, 8, place / 8);
    double coefficient = 0;
    for (int i = 0; i < 64; ++i) {
      coefficient += errors[(top + i / 8) * kStride + left + i % 8] * down[i / 8] * across[i % 8];
    }
    sum += 1.3 * std::pow(16.0 / settings.lists[1][1][place], 1.4) * coefficient * coefficient;
  }
  return sum;
}

// A side of 4 is tried in both halves of its part.
double wave_distortion(const Block& across, const Block& down) {
  const int width = static_cast<int>(across.size()), height = static_cast<int>(down.size());
  double sum = 0;
  for (int half = 0; half < 4; ++half) {
    const int left = width == 4 ? half % 2 * 4 : 0, top = height == 4 ? half / 2 * 4 : 0;
    Block errors(64 * kStride);
    for (int i = 0; i < width * height; ++i) {
      errors[(top + i / width) * kStride + left + i % width] = down[i / width] * across[i % width];
    }
    for (int y = 0; y < height; y += 8) {
      for (int x = 0; x < width; x += 8) sum += part_distortion(errors, x, y) / 4;
    }
  }
  return sum;
}

void check_weights(const Shapes& shapes, int width, int height) {
  const int longest[] = {64, 16, 32}, columns = std::min(width, 32);
  for (int across = 0; across < 3; ++across) {
    for (int down = 0; down < 3 && width <= longest[across]; ++down) {
      if (height > longest[down]) continue;
      const int u = generator() % columns, v = generator() % std::min(height, 32);
      const float* weights =
          mdvsvm_transform_weights(shapes.get(), kType, width, height, across, down);
      const double wanted = wave_distortion(wave(across, width, u), wave(down, height, v));
      expect(is_near(weights[v * columns + u], wanted, 3e-4), "a weight", width, height);
    }
  }
}

template <class Sample, class Kernel>
void check_pixels(const std::vector<Shapes>& paths, Kernel kernel, int span, int width, int height) {
  std::vector<Sample> a(64 * kStride), b(a);
  Block errors(a.size());
  for (size_t i = 0; i < a.size(); ++i) {
    a[i] = static_cast<Sample>(generator() % span);
    b[i] = static_cast<Sample>(generator() % span);
    errors[i] = a[i] - b[i];
  }
  std::vector<float> factors(8 * kFactorStride);
  for (float& factor : factors) factor = static_cast<float>(1 + generator() % 30) / 8;
  const int side = std::min({width, height, 8});
  const float* of_4 = mdvsvm_transform_weights(paths[0].get(), kType, 4, 4, MDVSVM_DCT, MDVSVM_DCT);
  double wanted = 0;
  for (int y = 0; y < height; y += side) {
    for (int x = 0; x < width; x += side) {
      double part = side == 8 ? part_distortion(errors, x, y) : 0;
      for (int place = 0; side == 4 && place < 16; ++place) {
        const Block across = wave(MDVSVM_DCT, 4, place % 4), down = wave(MDVSVM_DCT, 4, place / 4);
        double sum = 0;
        for (int i = 0; i < 16; ++i) {
          sum += errors[(y + i / 4) * kStride + x + i % 4] * down[i / 4] * across[i % 4];
        }
        part += of_4[place] * sum * sum;
      }
      wanted += part * factors[y / 8 * kFactorStride + x / 8];
    }
  }
  const auto found = [&](const Shapes& shapes) {
    return kernel(shapes.get(), kType, width, height, factors.data(), kFactorStride, a.data(),
                  kStride, b.data(), kStride);
  };
  expect(is_near(static_cast<double>(found(paths[0])), wanted, 0.5), "distortion", width, height);
  for (const Shapes& path : paths) expect(found(path) == found(paths[0]), "bits", width, height);
}

void check_coefficients(const std::vector<Shapes>& paths, int width, int height) {
  const float* weights = mdvsvm_transform_weights(paths[0].get(), kType, 32, 32, 0, 0);
  std::vector<int32_t> given(32 * 32), kept(given);
  double wanted[2] = {};
  for (int i = 0; i < 32 * 32; ++i) {
    given[i] = static_cast<int32_t>(generator() % 400001) - 200000;
    kept[i] = given[i] / 1000 * 1000;
    if (i % 32 >= width || i / 32 >= height) continue;
    wanted[0] += weights[i] * std::pow(given[i] - kept[i], 2);
    wanted[1] += weights[i] * std::pow(given[i], 2);
  }
  float first[2], found[2], alone[2];
  for (const Shapes& path : paths) {
    const auto errors = [&](const int32_t* other, float* to) {
      mdvsvm_coefficient_errors(path.get(), weights, given.data(), other, 32, width, height, to);
    };
    errors(kept.data(), found);
    errors(nullptr, alone);
    if (path == paths[0]) std::copy_n(found, 2, first);
    for (int i = 0; i < 2; ++i) {
      expect(is_near(found[i], wanted[i], 0), "errors of coefficients", width, height);
      expect(found[i] == first[i] && alone[i] == first[1], "their bits", width, height);
    }
  }
}

}  // namespace

int main() {
  for (int i = 0; i < 8; ++i) {
    for (uint8_t& entry : settings.lists[i / 4][i % 4]) entry = 10 + generator() % 60;
    settings.dc[i / 4][i % 4] = 16;
  }
  std::vector<Shapes> paths;
  mdvsvm_shapes* shapes = nullptr;
  for (int code : {MDVSVM_PATH_PORTABLE, MDVSVM_PATH_VECTOR128, MDVSVM_PATH_AVX2}) {
    if (!mdvsvm_shapes_create(&settings, code, &shapes)) paths.emplace_back(shapes, mdvsvm_shapes_destroy);
  }
  if (paths.empty()) return std::puts("FAILED: no path takes the settings"), 1;
  for (int width = 4; width <= 64; width *= 2) {
    for (int height = std::max(width / 4, 4); height <= std::min(4 * width, 64); height *= 2) {
      check_weights(paths[0], width, height);
      check_pixels<uint8_t>(paths, mdvsvm_mapped_distortion_8, 256, width, height);
      check_pixels<int16_t>(paths, mdvsvm_mapped_distortion_16, 1024, width, height);
      if (width < 64 && height < 64) check_coefficients(paths, width, height);
    }
  }
  settings.lists[0][1][5] = 0;
  expect(mdvsvm_shapes_create(&settings, 0, &shapes) == MDVSVM_BAD_PROFILE && !shapes, "refusal", 0, 0);
  std::printf("%zu path(s), %d failure(s)\n", paths.size(), failures);
  return failures != 0;
}
