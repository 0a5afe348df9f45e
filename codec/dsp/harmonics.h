// Real spherical harmonics in ACN order, without the Condon-Shortley sign. Inside the codec they
// are N3D: each has a mean square of 1 over the sphere, so a diffuse field is white (spec 1.4).
#pragma once

#include <span>

#include "codec/dsp/geometry.h"

namespace bearing {

inline constexpr int kMaxOrder = 7;

constexpr int harmonic_count(int order) { return (order + 1) * (order + 1); }

inline constexpr int kMaxHarmonics = harmonic_count(kMaxOrder);

constexpr int harmonic_degree(int acn) {
  int degree = 0;
  while (harmonic_count(degree) <= acn) ++degree;
  return degree;
}

// From -degree to degree. Negative indices go with the sine of the azimuth.
constexpr int harmonic_index(int acn) {
  const int degree = harmonic_degree(acn);
  return acn - degree * (degree + 1);
}

// Fills the first harmonic_count(order) values for a unit vector.
void evaluate_harmonics(int order, Vec3 direction, std::span<float> values) noexcept;

}  // namespace bearing
