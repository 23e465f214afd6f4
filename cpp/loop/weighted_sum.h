// The weighted squares of a difference's DCT. A column does the same operations in the same order
// however many share a vector, so all paths give the same bits.
#pragma once

#include "rows.h"

namespace mdvsvm {
namespace {

constexpr float kCos4 = 0.70710678118654752f;  // cos(4 pi / 16), and likewise below
constexpr float kCos6 = 0.38268343236508977f;
constexpr float kCos2 = 0.92387953251128676f;

// The scaled DCT of Arai, Agui and Nakajima (1988), with few multiplications. It leaves on each
// frequency a gain that the weights take out: see transform_gain in weights.h.
template <class Vector>
MDVSVM_INLINE void scaled_dct(Vector (&values)[4]) {
  const Vector outer = values[0] + values[3], inner = values[1] + values[2];
  const Vector outer_gap = values[0] - values[3], inner_gap = values[1] - values[2];
  const Vector turned = (outer_gap + inner_gap) * kCos4;
  values[0] = outer + inner;
  values[1] = outer_gap + turned;
  values[2] = outer - inner;
  values[3] = outer_gap - turned;
}

template <class Vector>
MDVSVM_INLINE void scaled_dct(Vector (&values)[8]) {
  Vector even[4], gaps[4];
  MDVSVM_UNROLL
  for (int i = 0; i < 4; ++i) {
    even[i] = values[i] + values[7 - i];
    gaps[i] = values[i] - values[7 - i];
  }
  scaled_dct(even);
  MDVSVM_UNROLL
  for (int k = 0; k < 4; ++k) values[2 * k] = even[k];
  const Vector outer = gaps[0] + gaps[1], inner = gaps[2] + gaps[3];
  const Vector middle = (gaps[1] + gaps[2]) * kCos4;
  const Vector low = gaps[0] + middle, high = gaps[0] - middle;
  const Vector low_turn = outer * kCos2 + inner * kCos6, high_turn = inner * kCos2 - outer * kCos6;
  values[1] = low + low_turn;
  values[3] = high - high_turn;
  values[5] = high + high_turn;
  values[7] = low - low_turn;
}

template <class Value, int Count>
MDVSVM_INLINE Value in_halves(Value (&terms)[Count]) {
  MDVSVM_UNROLL
  for (int half = Count / 2; half > 0; half /= 2) {
    MDVSVM_UNROLL
    for (int i = 0; i < half; ++i) terms[i] += terms[i + half];
  }
  return terms[0];
}

// Sums the weighted squares of Side x Side parts, column by column.
template <int Side>
class WeightedSum {
  static constexpr int kWidth = Side < kLanes ? Side : kLanes, kStrips = Side / kWidth;
  using Vector = typename Row<kWidth>::Vector;

 public:
  template <class Sample>
  MDVSVM_INLINE void add(const float* weights, const Sample* a, ptrdiff_t a_stride, const Sample* b,
                         ptrdiff_t b_stride, float factor = 1) {
    Vector turned[kStrips][Side];
    MDVSVM_UNROLL
    for (int strip = 0; strip < kStrips; ++strip) {
      Vector columns[Side];
      MDVSVM_UNROLL
      for (int y = 0; y < Side; ++y) {
        const int x = strip * kWidth;
        columns[y] = Row<kWidth>::difference(a + y * a_stride + x, b + y * b_stride + x);
      }
      scaled_dct(columns);
      MDVSVM_UNROLL
      for (int other = 0; other < kStrips; ++other) {
        Row<kWidth>::transpose(columns + other * kWidth, turned[other] + strip * kWidth);
      }
    }
    MDVSVM_UNROLL
    for (int strip = 0; strip < kStrips; ++strip) {
      Vector(&terms)[Side] = turned[strip];
      scaled_dct(terms);
      MDVSVM_UNROLL
      for (int u = 0; u < Side; ++u) {
        Vector weight;
        std::memcpy(&weight, weights + u * Side + strip * kWidth, sizeof weight);
        terms[u] = terms[u] * terms[u] * weight;
      }
      sums_[strip] += in_halves(terms) * factor;
    }
  }

  MDVSVM_INLINE uint64_t rounded() const {
    float columns[Side];
    std::memcpy(columns, sums_, sizeof columns);
    return static_cast<uint64_t>(static_cast<int64_t>(in_halves(columns) + 0.5f));
  }

 private:
  Vector sums_[kStrips] = {};
};

}  // namespace
}  // namespace mdvsvm
