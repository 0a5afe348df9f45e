// Products of complex rows with a single one, the `vector`. Rows are padded as a Matrix pads them.
#pragma once

#include <span>

#include "codec/dsp/complex_matrix.h"

namespace bearing {

// out[i] = the sum of rows[i] times the conjugate of the vector.
void project(ConstComplexRows rows, ConstComplexRows vector, std::span<Complex> out) noexcept;

// rows[i] += gains[i] vector
void add_outer(std::span<const Complex> gains, ConstComplexRows vector, ComplexRows rows) noexcept;

// vector = the sum of the conjugate of gains[i] times rows[i].
void gather(std::span<const Complex> gains, ConstComplexRows rows, ComplexRows vector) noexcept;

// out[i] = gain times rows[i] times real `weights`, element by element. `out` may be `rows`.
void weigh(ConstComplexRows rows, std::span<const float> weights, Complex gain,
           ComplexRows out) noexcept;

inline Complex dot(ConstComplexRows a, ConstComplexRows b) noexcept {
  Complex sum;
  project(a, b, {&sum, 1});
  return sum;
}

}  // namespace bearing
