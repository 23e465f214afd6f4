// mdvsvm_host.h: the part "suppression".
#include <cmath>
#include <cstdlib>
#include <numeric>
#include <utility>

#include "jnd/picture.h"
#include "jnd/transform.h"
#include "thresholds.h"

namespace mdvsvm {
namespace {

constexpr mdvsvm_jnd_transform kAvsTransform = {MDVSVM_JND_TRANSFORM_AVS, 8, 8};
constexpr int kAvsShift = 5;  // of its forward transform
// At any bit depth and size N, HEVC's coefficients are 128 / N times the orthonormal ones of 8-bit
// samples, and so are its residuals with transform skip.
constexpr float kHevcGain = 128;

// mdvsvm_jnd_suppress_whole without branches, since it runs for every block that is tried.
template <class Coefficient>
void suppress_row(int rule, Coefficient* values, const float* thresholds, float gain, int count) {
  const int soft_mask = rule == MDVSVM_JND_SOFT ? -1 : 0;
  const float rounding = soft_mask ? 0.5f : 0;
  for (int i = 0; i < count; ++i) {
    const int value = values[i], limit = static_cast<int>(thresholds[i] * gain + rounding);
    const int kept = std::abs(value) > limit ? std::abs(value) - (limit & soft_mask) : 0;
    values[i] = static_cast<Coefficient>(value < 0 ? -kept : kept);
  }
}

// A transform in floats, of a size that the compiler knows.
template <int Size>
class ErrorTransform {
 public:
  explicit ErrorTransform(int kind) {
    const Transform transform({kind, Size, 8});
    for (int i = 0; i < Size * Size; ++i) {
      columns_[i % Size][i / Size] = static_cast<float>(transform.entry(i));
    }
  }

  // It is orthonormal, so the squares can be summed without going back to samples.
  template <class Sample>
  float visible_squares(const Sample* a, ptrdiff_t a_stride, const Sample* b, ptrdiff_t b_stride,
                        const float* thresholds, float depth_scale) const {
    float rows[Size][Size] = {}, sums[Size] = {};
    for (int y = 0; y < Size; ++y) {
      for (int x = 0; x < Size; ++x) {
        const float error = static_cast<float>(a[y * a_stride + x] - b[y * b_stride + x]);
        add_scaled(rows[y], columns_[x], error);
      }
    }
    for (int v = 0; v < Size; ++v) {
      float line[Size] = {};
      for (int y = 0; y < Size; ++y) add_scaled(line, rows[y], columns_[y][v]);
      for (int u = 0; u < Size; ++u) {
        const float excess = std::abs(line[u]) - thresholds[v * Size + u] * depth_scale;
        const float visible = (excess + std::abs(excess)) * 0.5f;
        sums[u] += visible * visible;
      }
    }
    return std::accumulate(sums, sums + Size, 0.0f);
  }

 private:
  static void add_scaled(float* to, const float* values, float factor) {
    for (int i = 0; i < Size; ++i) to[i] += values[i] * factor;
  }

  float columns_[Size][Size];
};

mdvsvm_jnd_picture picture_of(const mdvsvm_plane* luma) {
  throw_unless_ok(luma ? MDVSVM_OK : MDVSVM_BAD_ARGUMENT);
  const mdvsvm_jnd_picture picture = {luma->samples, luma->stride,       luma->width,
                                      luma->height,  luma->sample_bytes, luma->bit_depth,
                                      nullptr,       0,                  MDVSVM_PATH_BEST};
  throw_unless_ok(is_valid(&picture) ? MDVSVM_OK : MDVSVM_BAD_ARGUMENT);
  return picture;
}

}  // namespace
}  // namespace mdvsvm

using namespace mdvsvm;

struct mdvsvm_suppressor {
  mdvsvm_suppressor(const mdvsvm_host* owner, int transforms, double frame_rate)
      : host(owner), rule(owner->settings().suppression.rule),
        is_avs(transforms == MDVSVM_TRANSFORMS_AVS),
        thresholds(owner->settings().suppression, transforms, frame_rate),
        of_8(is_avs ? MDVSVM_JND_TRANSFORM_AVS : MDVSVM_JND_TRANSFORM_DCT) {
    std::fill_n(avs_gains, 64, 1.0f);
    throw_unless_ok(
        mdvsvm_jnd_integer_thresholds(&kAvsTransform, kAvsShift, avs_gains, 1, avs_gains));
  }

  void analyze(const mdvsvm_jnd_picture& picture, const mdvsvm_plane* other, int frames_apart) {
    depth_scale = static_cast<float>(1 << (picture.bit_depth - 8));
    const mdvsvm_jnd_picture then = other ? picture_of(other) : picture;
    thresholds.analyze(picture, other ? &then : nullptr, frames_apart);
  }

  template <class Coefficient>
  void suppress(Corner corner, int size, bool skips_transform, Coefficient* block) const {
    if (is_avs) {
      const float* own = thresholds.of_block(corner, 8);
      float scaled[64];
      for (int i = 0; i < 64; ++i) scaled[i] = own[i] * avs_gains[i];
      suppress_row(rule, block, scaled, 1, 64);
    } else if (skips_transform) {
      for (int y = 0; y < size; ++y) {
        const float* own = thresholds.of_pixels({corner.x, corner.y + y});
        suppress_row(rule, block + y * size, own, kHevcGain / size, size);
      }
    } else {
      suppress_row(rule, block, thresholds.of_block(corner, size), kHevcGain / size, size * size);
    }
  }

  template <class Sample>
  uint64_t visible_error(Corner corner, int width, int height, const Sample* a, ptrdiff_t a_stride,
                         const Sample* b, ptrdiff_t b_stride) const {
    const auto in_parts = [&](const auto& transform, int side) {
      double sum = 0.5;
      for (int y = 0; y < height; y += side) {
        for (int x = 0; x < width; x += side) {
          const float* own = thresholds.of_block({corner.x + x, corner.y + y}, side);
          sum += transform.visible_squares(a + y * a_stride + x, a_stride, b + y * b_stride + x,
                                           b_stride, own, depth_scale);
        }
      }
      return static_cast<uint64_t>(sum);
    };
    return width == 4 ? in_parts(of_4, 4) : in_parts(of_8, 8);
  }

  const mdvsvm_host* const host;
  const int rule;
  const bool is_avs;
  Thresholds thresholds;
  const ErrorTransform<8> of_8;
  const ErrorTransform<4> of_4{MDVSVM_JND_TRANSFORM_DCT};
  float avs_gains[64];
  float depth_scale = 1;
  // Of mdvsvm_suppressor_analyze_next.
  Grid<uint8_t> latest{0, 0}, earlier{0, 0};
  int frame_number = 0;
};

mdvsvm_status mdvsvm_suppressor_create(const mdvsvm_host* host, int transforms, double frame_rate,
                                       mdvsvm_suppressor** suppressor) {
  return logged(host, [&] {
    if (suppressor) *suppressor = nullptr;
    const bool is_known = transforms >= MDVSVM_TRANSFORMS_HEVC && transforms <= MDVSVM_TRANSFORMS_AVS;
    throw_unless_ok(suppressor && is_known ? MDVSVM_OK : MDVSVM_BAD_ARGUMENT);
    if (!mdvsvm_host_uses(host, MDVSVM_USES_SUPPRESSION)) return;
    *suppressor = new mdvsvm_suppressor(host, transforms, frame_rate);
  });
}

void mdvsvm_suppressor_destroy(mdvsvm_suppressor* suppressor) { delete suppressor; }

mdvsvm_status mdvsvm_suppressor_analyze(mdvsvm_suppressor* suppressor, const mdvsvm_plane* luma,
                                        const mdvsvm_plane* other, int frames_apart) {
  if (!suppressor) return MDVSVM_OK;
  return logged(suppressor->host,
                [&] { suppressor->analyze(picture_of(luma), other, frames_apart); });
}

mdvsvm_status mdvsvm_suppressor_analyze_next(mdvsvm_suppressor* suppressor,
                                             const mdvsvm_plane* luma, int frame_number) {
  if (!suppressor) return MDVSVM_OK;
  return logged(suppressor->host, [&] {
    mdvsvm_suppressor& self = *suppressor;
    const bool is_first = self.latest.values.empty();
    if (!is_first && frame_number == self.frame_number) return;  // it is being coded again
    const mdvsvm_jnd_picture picture = picture_of(luma);
    self.earlier = std::exchange(self.latest, top_8_bits(picture));
    const Grid<uint8_t>& earlier = self.earlier;
    const mdvsvm_plane other = {earlier.values.data(), earlier.width, earlier.width,
                                earlier.height,        1,             8};
    self.analyze(picture, is_first ? nullptr : &other, frame_number - self.frame_number);
    self.frame_number = frame_number;
  });
}

void mdvsvm_suppress_16(const mdvsvm_suppressor* suppressor, int x, int y, int size,
                        int skips_transform, int16_t* block) {
  suppressor->suppress({x, y}, size, skips_transform, block);
}

void mdvsvm_suppress_32(const mdvsvm_suppressor* suppressor, int x, int y, int size,
                        int skips_transform, int32_t* block) {
  suppressor->suppress({x, y}, size, skips_transform, block);
}

uint64_t mdvsvm_visible_error_8(const mdvsvm_suppressor* suppressor, int x, int y, int width,
                                int height, const uint8_t* a, ptrdiff_t a_stride, const uint8_t* b,
                                ptrdiff_t b_stride) {
  return suppressor->visible_error({x, y}, width, height, a, a_stride, b, b_stride);
}

uint64_t mdvsvm_visible_error_16(const mdvsvm_suppressor* suppressor, int x, int y, int width,
                                 int height, const int16_t* a, ptrdiff_t a_stride, const int16_t* b,
                                 ptrdiff_t b_stride) {
  return suppressor->visible_error({x, y}, width, height, a, a_stride, b, b_stride);
}

// Lambda is needed before any mode is tried, so the residuals are estimated: each 8x8 block less
// its match in the earlier picture, or less its mean.
int mdvsvm_suppressor_equivalent_qp(const mdvsvm_suppressor* suppressor, int x, int y, int is_intra,
                                    int qp) {
  const mdvsvm_suppressor& self = *suppressor;
  int32_t residuals[4][64];
  float thresholds[4][64];
  for (int part = 0; part < 4; ++part) {
    const Corner at = {x + part % 2 * 8, y + part / 2 * 8};
    const float* motion = is_intra ? nullptr : self.thresholds.motion_at(at);
    int32_t* const block = residuals[part];
    for (int i = 0; i < 64; ++i) block[i] = self.latest.nearest(at.x + i % 8, at.y + i / 8);
    const int mean = (std::accumulate(block, block + 64, 0) + 32) / 64;
    for (int i = 0; i < 64; ++i) {
      block[i] -= !motion ? mean
                          : self.earlier.nearest(at.x + i % 8 + static_cast<int>(motion[0]),
                                                 at.y + i / 8 + static_cast<int>(motion[1]));
    }
    std::copy_n(self.thresholds.of_block(at, 8), 64, thresholds[part]);
  }
  mdvsvm_jnd_equivalent_qp(&kAvsTransform, *residuals, *thresholds, 4, qp, &qp);
  return qp;
}
