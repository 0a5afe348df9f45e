// Complex arithmetic on vectors, and the DFTs of 2, 3, 4 and 5 points.

#if defined(BEARING_CODEC_BUTTERFLIES_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef BEARING_CODEC_BUTTERFLIES_INL_H
#undef BEARING_CODEC_BUTTERFLIES_INL_H
#else
#define BEARING_CODEC_BUTTERFLIES_INL_H
#endif

#include <complex>

#include "codec/dsp/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace bearing::HWY_NAMESPACE {

// One complex number in each lane.
template <class Tag>
struct Point {
  // Not defaulted: GCC would compile that for the baseline instruction set, which fails on ARM.
  HWY_INLINE Point() {}
  HWY_INLINE Point(hn::Vec<Tag> x, hn::Vec<Tag> y) : real(x), imag(y) {}

  hn::Vec<Tag> real, imag;
};

template <class Tag>
HWY_INLINE Point<Tag> broadcast(Tag tag, std::complex<float> value) {
  return {hn::Set(tag, value.real()), hn::Set(tag, value.imag())};
}

template <class Tag>
HWY_INLINE Point<Tag> conjugate(Point<Tag> a) {
  return {a.real, hn::Neg(a.imag)};
}

template <class Tag>
HWY_INLINE Point<Tag> plus(Point<Tag> a, Point<Tag> b) {
  return {hn::Add(a.real, b.real), hn::Add(a.imag, b.imag)};
}

template <class Tag>
HWY_INLINE Point<Tag> minus(Point<Tag> a, Point<Tag> b) {
  return {hn::Sub(a.real, b.real), hn::Sub(a.imag, b.imag)};
}

// a + ib
template <class Tag>
HWY_INLINE Point<Tag> plus_i(Point<Tag> a, Point<Tag> b) {
  return {hn::Sub(a.real, b.imag), hn::Add(a.imag, b.real)};
}

// a - ib
template <class Tag>
HWY_INLINE Point<Tag> minus_i(Point<Tag> a, Point<Tag> b) {
  return {hn::Add(a.real, b.imag), hn::Sub(a.imag, b.real)};
}

template <class Tag>
HWY_INLINE Point<Tag> times(Point<Tag> a, Point<Tag> b) {
  return {hn::NegMulAdd(a.imag, b.imag, hn::Mul(a.real, b.real)),
          hn::MulAdd(a.imag, b.real, hn::Mul(a.real, b.imag))};
}

template <class Tag>
HWY_INLINE Point<Tag> scaled(Point<Tag> a, float gain) {
  const auto factor = hn::Set(Tag(), gain);
  return {hn::Mul(factor, a.real), hn::Mul(factor, a.imag)};
}

// a + gain b
template <class Tag>
HWY_INLINE Point<Tag> plus_scaled(Point<Tag> a, Point<Tag> b, float gain) {
  const auto factor = hn::Set(Tag(), gain);
  return {hn::MulAdd(factor, b.real, a.real), hn::MulAdd(factor, b.imag, a.imag)};
}

template <class Tag>
HWY_INLINE void butterfly(Point<Tag> (&x)[2]) {
  const auto difference = minus(x[0], x[1]);
  x[0] = plus(x[0], x[1]);
  x[1] = difference;
}

template <class Tag>
HWY_INLINE void butterfly(Point<Tag> (&x)[3]) {
  constexpr float kSin120 = 0.866025404f;
  const auto sum = plus(x[1], x[2]);
  const auto even = plus_scaled(x[0], sum, -0.5f);
  const auto odd = scaled(minus(x[1], x[2]), kSin120);
  x[0] = plus(x[0], sum);
  x[1] = minus_i(even, odd);
  x[2] = plus_i(even, odd);
}

template <class Tag>
HWY_INLINE void butterfly(Point<Tag> (&x)[4]) {
  const auto sum02 = plus(x[0], x[2]);
  const auto sum13 = plus(x[1], x[3]);
  const auto difference02 = minus(x[0], x[2]);
  const auto difference13 = minus(x[1], x[3]);
  x[0] = plus(sum02, sum13);
  x[1] = minus_i(difference02, difference13);
  x[2] = minus(sum02, sum13);
  x[3] = plus_i(difference02, difference13);
}

template <class Tag>
HWY_INLINE void butterfly(Point<Tag> (&x)[5]) {
  constexpr float kCos72 = 0.309016994f;
  constexpr float kSin72 = 0.951056516f;
  constexpr float kCos144 = -0.809016994f;
  constexpr float kSin144 = 0.587785252f;
  const auto sum14 = plus(x[1], x[4]);
  const auto sum23 = plus(x[2], x[3]);
  const auto difference14 = minus(x[1], x[4]);
  const auto difference23 = minus(x[2], x[3]);
  const auto even1 = plus_scaled(plus_scaled(x[0], sum14, kCos72), sum23, kCos144);
  const auto even2 = plus_scaled(plus_scaled(x[0], sum14, kCos144), sum23, kCos72);
  const auto odd1 = plus_scaled(scaled(difference14, kSin72), difference23, kSin144);
  const auto odd2 = plus_scaled(scaled(difference14, kSin144), difference23, -kSin72);
  x[0] = plus(x[0], plus(sum14, sum23));
  x[1] = minus_i(even1, odd1);
  x[2] = minus_i(even2, odd2);
  x[3] = plus_i(even2, odd2);
  x[4] = plus_i(even1, odd1);
}

}  // namespace bearing::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
