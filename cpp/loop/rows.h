// A small block as vectors of neighbouring samples. Unlike analysis, an encoder asks about one block
// at a time, so here a lane is one column.
#pragma once

#include "core/kernels/lanes.h"

namespace mdvsvm {
namespace {

template <int Width>
struct Row;

template <>
struct Row<1> {
  using Vector = float;
  template <class Sample>
  static MDVSVM_INLINE Vector difference(const Sample* a, const Sample* b) {
    return static_cast<float>(*a - *b);
  }
  static MDVSVM_INLINE Vector converted(const int32_t* values) {
    return static_cast<float>(*values);
  }
  static MDVSVM_INLINE void transpose(const Vector* from, Vector* to) { *to = *from; }
};

#if MDVSVM_LANES >= 4
template <>
struct Row<4> {
  typedef float Vector __attribute__((vector_size(16)));

#ifdef __SSE2__
  static MDVSVM_INLINE __m128i words(const uint8_t* samples) {
    int32_t four;
    std::memcpy(&four, samples, sizeof four);
    return _mm_unpacklo_epi8(_mm_cvtsi32_si128(four), _mm_setzero_si128());
  }
  static MDVSVM_INLINE __m128i words(const int16_t* samples) {
    return _mm_loadl_epi64(reinterpret_cast<const __m128i*>(samples));
  }
  template <class Sample>
  static MDVSVM_INLINE Vector difference(const Sample* a, const Sample* b) {
    const __m128i narrow = _mm_sub_epi16(words(a), words(b));
    return _mm_cvtepi32_ps(_mm_srai_epi32(_mm_unpacklo_epi16(narrow, narrow), 16));
  }
#else
  template <class Sample>
  static MDVSVM_INLINE Vector difference(const Sample* a, const Sample* b) {
    return to_floats(ints_from([&](int lane) { return a[lane] - b[lane]; }));
  }
#endif

  static MDVSVM_INLINE Vector converted(const int32_t* values) {
    int32_t __attribute__((vector_size(16))) four;
    std::memcpy(&four, values, sizeof four);
    return __builtin_convertvector(four, Vector);
  }

  static MDVSVM_INLINE void transpose(const Vector* from, Vector* to) {
    const auto low = [](Vector a, Vector b) { return Vector{a[0], b[0], a[1], b[1]}; };
    const auto high = [](Vector a, Vector b) { return Vector{a[2], b[2], a[3], b[3]}; };
    const Vector low_even = low(from[0], from[2]), low_odd = low(from[1], from[3]);
    const Vector high_even = high(from[0], from[2]), high_odd = high(from[1], from[3]);
    to[0] = low(low_even, low_odd);
    to[1] = high(low_even, low_odd);
    to[2] = low(high_even, high_odd);
    to[3] = high(high_even, high_odd);
  }
};
#endif

#if MDVSVM_LANES == 8
template <>
struct Row<8> {
  using Vector = Floats;

  static MDVSVM_INLINE __m256i widened(const uint8_t* samples) {
    return _mm256_cvtepu8_epi32(_mm_loadl_epi64(reinterpret_cast<const __m128i*>(samples)));
  }
  static MDVSVM_INLINE __m256i widened(const int16_t* samples) {
    return _mm256_cvtepi16_epi32(_mm_loadu_si128(reinterpret_cast<const __m128i*>(samples)));
  }
  template <class Sample>
  static MDVSVM_INLINE Vector difference(const Sample* a, const Sample* b) {
    return _mm256_cvtepi32_ps(_mm256_sub_epi32(widened(a), widened(b)));
  }

  static MDVSVM_INLINE Vector converted(const int32_t* values) {
    return _mm256_cvtepi32_ps(_mm256_loadu_si256(reinterpret_cast<const __m256i*>(values)));
  }

  static MDVSVM_INLINE void transpose(const Vector* from, Vector* to) {
    Vector quarters[8];  // each 4x4 quarter, transposed in its place
    MDVSVM_UNROLL
    for (int top = 0; top < 8; top += 4) {
      const Vector* rows = from + top;
      const Vector low_even = _mm256_unpacklo_ps(rows[0], rows[2]);
      const Vector low_odd = _mm256_unpacklo_ps(rows[1], rows[3]);
      const Vector high_even = _mm256_unpackhi_ps(rows[0], rows[2]);
      const Vector high_odd = _mm256_unpackhi_ps(rows[1], rows[3]);
      quarters[top] = _mm256_unpacklo_ps(low_even, low_odd);
      quarters[top + 1] = _mm256_unpackhi_ps(low_even, low_odd);
      quarters[top + 2] = _mm256_unpacklo_ps(high_even, high_odd);
      quarters[top + 3] = _mm256_unpackhi_ps(high_even, high_odd);
    }
    MDVSVM_UNROLL
    for (int i = 0; i < 4; ++i) {
      to[i] = _mm256_permute2f128_ps(quarters[i], quarters[i + 4], 0x20);
      to[i + 4] = _mm256_permute2f128_ps(quarters[i], quarters[i + 4], 0x31);
    }
  }
};
#endif

}  // namespace
}  // namespace mdvsvm
