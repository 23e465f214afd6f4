// The vector types that all kernels are written in.
//
// A lane is one block or one pixel, and does the same IEEE operations in the same order however
// many lanes there are. That is why every path gives the same bits, and why the build forbids
// contraction into fused multiply-adds. Each path compiles the kernels once, with its own
// MDVSVM_LANES; the unnamed namespace keeps one path's code from being linked into another.
#pragma once

#include <math.h>

#include <cstddef>
#include <cstdint>
#include <cstring>

#if MDVSVM_LANES > 1 && defined(__SSE2__)
#pragma GCC diagnostic push  // GCC 12 warns about its own AVX-512 intrinsics
#pragma GCC diagnostic ignored "-Wuninitialized"
#ifndef __clang__
#pragma GCC diagnostic ignored "-Wmaybe-uninitialized"
#endif
#include <immintrin.h>
#pragma GCC diagnostic pop
#endif

// Unrolling is for speed alone, and would make a sanitized build take minutes.
#if defined(__GNUC__) && defined(__OPTIMIZE__) && !defined(__SANITIZE_ADDRESS__) && MDVSVM_LANES > 1
#define MDVSVM_INLINE inline __attribute__((always_inline))
#define MDVSVM_NOINLINE __attribute__((noinline))
#define MDVSVM_UNROLL _Pragma("GCC unroll 256")
#else
#define MDVSVM_INLINE inline
#define MDVSVM_NOINLINE
#define MDVSVM_UNROLL
#endif

namespace mdvsvm {
namespace {

constexpr int kLanes = MDVSVM_LANES;

#if MDVSVM_LANES == 1
using Floats = float;
using Ints = int32_t;
using Words = uint32_t;
using Doubles = double;

MDVSVM_INLINE Floats to_floats(Ints value) { return static_cast<float>(value); }
MDVSVM_INLINE Floats to_floats(Doubles value) { return static_cast<float>(value); }
MDVSVM_INLINE Doubles to_doubles(Floats value) { return value; }
MDVSVM_INLINE Doubles exponential(Doubles value) { return ::exp(value); }
template <class Value>
MDVSVM_INLINE Value lane_of(Value value, int) {
  return value;
}
template <class Make>
MDVSVM_INLINE Ints ints_from(Make make) {
  return make(0);
}
#else
typedef float Floats __attribute__((vector_size(4 * kLanes)));
typedef int32_t Ints __attribute__((vector_size(4 * kLanes)));
typedef uint32_t Words __attribute__((vector_size(4 * kLanes)));
typedef double HalfDoubles __attribute__((vector_size(4 * kLanes)));

// Two registers, spelt out: compilers send a vector wider than the machine's through memory.
struct Doubles {
  HalfDoubles low, high;
};
MDVSVM_INLINE Doubles operator+(Doubles a, Doubles b) { return {a.low + b.low, a.high + b.high}; }
MDVSVM_INLINE Doubles operator-(Doubles a, Doubles b) { return {a.low - b.low, a.high - b.high}; }
MDVSVM_INLINE Doubles operator*(Doubles a, Doubles b) { return {a.low * b.low, a.high * b.high}; }
MDVSVM_INLINE Doubles operator+(Doubles a, double b) { return {a.low + b, a.high + b}; }
MDVSVM_INLINE Doubles operator-(Doubles a, double b) { return {a.low - b, a.high - b}; }
MDVSVM_INLINE Doubles operator*(Doubles a, double b) { return {a.low * b, a.high * b}; }

MDVSVM_INLINE Floats to_floats(Ints value) { return __builtin_convertvector(value, Floats); }
#if MDVSVM_LANES == 16
MDVSVM_INLINE Floats to_floats(Doubles value) {
  return _mm512_insertf32x8(_mm512_castps256_ps512(_mm512_cvtpd_ps(value.low)),
                            _mm512_cvtpd_ps(value.high), 1);
}
MDVSVM_INLINE Doubles to_doubles(Floats value) {
  return {_mm512_cvtps_pd(_mm512_castps512_ps256(value)),
          _mm512_cvtps_pd(_mm512_extractf32x8_ps(value, 1))};
}
#elif MDVSVM_LANES == 8
MDVSVM_INLINE Floats to_floats(Doubles value) {
  return _mm256_set_m128(_mm256_cvtpd_ps(value.high), _mm256_cvtpd_ps(value.low));
}
MDVSVM_INLINE Doubles to_doubles(Floats value) {
  return {_mm256_cvtps_pd(_mm256_castps256_ps128(value)),
          _mm256_cvtps_pd(_mm256_extractf128_ps(value, 1))};
}
#else
MDVSVM_INLINE Floats to_floats(Doubles value) {
  return Floats{static_cast<float>(value.low[0]), static_cast<float>(value.low[1]),
                static_cast<float>(value.high[0]), static_cast<float>(value.high[1])};
}
MDVSVM_INLINE Doubles to_doubles(Floats value) {
  return {HalfDoubles{value[0], value[1]}, HalfDoubles{value[2], value[3]}};
}
#endif
MDVSVM_INLINE Doubles exponential(Doubles value) {
  double values[kLanes];
  std::memcpy(values, &value, sizeof values);
  for (double& each : values) each = ::exp(each);
  std::memcpy(&value, values, sizeof values);
  return value;
}
MDVSVM_INLINE float lane_of(const Floats& value, int lane) { return value[lane]; }
MDVSVM_INLINE int32_t lane_of(const Ints& value, int lane) { return value[lane]; }
template <class Make>
MDVSVM_INLINE Ints ints_from(Make make) {
#if MDVSVM_LANES == 16
  return Ints{make(0), make(1), make(2),  make(3),  make(4),  make(5),  make(6),  make(7),
              make(8), make(9), make(10), make(11), make(12), make(13), make(14), make(15)};
#elif MDVSVM_LANES == 8
  return Ints{make(0), make(1), make(2), make(3), make(4), make(5), make(6), make(7)};
#else
  return Ints{make(0), make(1), make(2), make(3)};
#endif
}
#endif

MDVSVM_INLINE Floats to_floats(Floats value) { return value; }
MDVSVM_INLINE Floats splat(float value) { return value - Floats{}; }

template <class To, class From>
MDVSVM_INLINE To same_bits(From value) {
  static_assert(sizeof(To) == sizeof(From));
  To result;
  std::memcpy(&result, &value, sizeof result);
  return result;
}

// Has the values computed here. GCC would put off long sums to their end, and run out of registers.
template <class... Values>
MDVSVM_INLINE void settle([[maybe_unused]] Values&... values) {
#if MDVSVM_LANES > 1 && defined(__SSE2__) && !defined(__clang__)  // it triples Clang's time
  const auto hold = [](auto& value) { __asm__ volatile("" : "+v"(value)); };
  (hold(values), ...);
#endif
}

MDVSVM_INLINE Floats load(const float* values) {
  Floats result;
  std::memcpy(&result, values, sizeof result);
  return result;
}
MDVSVM_INLINE void store(float* values, Floats vector) {
  std::memcpy(values, &vector, sizeof vector);
}

#if MDVSVM_LANES == 16
MDVSVM_INLINE Floats smaller(Floats a, Floats b) { return _mm512_min_ps(a, b); }
MDVSVM_INLINE Floats larger(Floats a, Floats b) { return _mm512_max_ps(a, b); }
MDVSVM_INLINE Floats square_root(Floats value) { return _mm512_sqrt_ps(value); }
#elif MDVSVM_LANES == 8
MDVSVM_INLINE Floats smaller(Floats a, Floats b) { return _mm256_min_ps(a, b); }
MDVSVM_INLINE Floats larger(Floats a, Floats b) { return _mm256_max_ps(a, b); }
MDVSVM_INLINE Floats square_root(Floats value) { return _mm256_sqrt_ps(value); }
#else
MDVSVM_INLINE Floats smaller(Floats a, Floats b) { return a < b ? a : b; }
MDVSVM_INLINE Floats larger(Floats a, Floats b) { return a > b ? a : b; }
MDVSVM_INLINE Floats square_root(Floats value) {
  float roots[kLanes];
  for (int lane = 0; lane < kLanes; ++lane) roots[lane] = ::sqrtf(lane_of(value, lane));
  return load(roots);
}
#endif
MDVSVM_INLINE Floats magnitude(Floats value) {
  return same_bits<Floats>(same_bits<Ints>(value) & 0x7fffffff);
}

// For indices from 0 to 3.
MDVSVM_INLINE Floats look_up(const float (&table)[4], Ints indices) {
#if MDVSVM_LANES == 16
  return _mm512_permutevar_ps(_mm512_broadcast_f32x4(_mm_loadu_ps(table)), __m512i(indices));
#elif MDVSVM_LANES == 8
  const __m128 four = _mm_loadu_ps(table);
  return _mm256_permutevar_ps(_mm256_set_m128(four, four), __m256i(indices));
#else
  float values[kLanes];
  for (int lane = 0; lane < kLanes; ++lane) values[lane] = table[lane_of(indices, lane) & 3];
  return load(values);
#endif
}

MDVSVM_INLINE bool all_above(Floats values, Floats limits) {
#if MDVSVM_LANES == 8
  return _mm256_movemask_ps(Floats(values > limits)) == 0xff;
#else
  bool all = true;
  for (int lane = 0; lane < kLanes; ++lane) all &= lane_of(values, lane) > lane_of(limits, lane);
  return all;
#endif
}

// ln(1 + value) for value >= 0, within 2e-7 of the larger of 1 and the result. Ours, because
// libm's differs between machines.
MDVSVM_INLINE Floats log_1_plus(Floats value) {
  constexpr int32_t kBitsOfRootHalf = 0x3f3504f3;
  const Ints shifted = same_bits<Ints>(value + 1.0f) - kBitsOfRootHalf;
  const Floats mantissa = same_bits<Floats>((shifted & 0x007fffff) + kBitsOfRootHalf);
  const Floats s = (mantissa - 1.0f) / (mantissa + 1.0f);
  const Floats s2 = s * s;
  const Floats twice_artanh = s * (2.0f + s2 * (2.0f / 3 + s2 * (2.0f / 5 + s2 * (2.0f / 7))));
  return to_floats(Ints(shifted >> 23)) * 0.69314718056f + twice_artanh;
}

}  // namespace
}  // namespace mdvsvm
