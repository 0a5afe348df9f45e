// Arithmetic on single rows of a Matrix. It runs into their padding, four values at a time, which
// lets any compiler vectorise it.
#pragma once

#include <array>
#include <cmath>
#include <cstddef>
#include <span>

#include "codec/dsp/matrix.h"

namespace bearing {

inline float row_dot(std::span<const float> a, std::span<const float> b) noexcept {
  const float* x = a.data();
  const float* y = b.data();
  std::array<float, 4> sums{};
  for (std::size_t i = 0; i < a.size(); i += 4) {
    for (std::size_t lane = 0; lane < 4; ++lane) sums[lane] += x[i + lane] * y[i + lane];
  }
  return (sums[0] + sums[2]) + (sums[1] + sums[3]);
}

// out += gain * in, for two different rows.
inline void row_add(float gain, std::span<const float> in, std::span<float> out) noexcept {
  const float* x = in.data();
  float* y = out.data();
  for (std::size_t i = 0; i < out.size(); i += 4) {
    std::array<float, 4> sums{};
    for (std::size_t lane = 0; lane < 4; ++lane) sums[lane] = y[i + lane] + gain * x[i + lane];
    for (std::size_t lane = 0; lane < 4; ++lane) y[i + lane] = sums[lane];
  }
}

// out = a * b, element by element.
inline void row_multiply(std::span<const float> a, std::span<const float> b,
                         std::span<float> out) noexcept {
  const float* x = a.data();
  const float* y = b.data();
  float* z = out.data();
  for (std::size_t i = 0; i < out.size(); i += 4) {
    std::array<float, 4> products{};
    for (std::size_t lane = 0; lane < 4; ++lane) products[lane] = x[i + lane] * y[i + lane];
    for (std::size_t lane = 0; lane < 4; ++lane) z[i + lane] = products[lane];
  }
}

inline void row_scale(float gain, std::span<float> row) noexcept {
  float* y = row.data();
  for (std::size_t i = 0; i < row.size(); i += 4) {
    for (std::size_t lane = 0; lane < 4; ++lane) y[i + lane] *= gain;
  }
}

// A row of zeros stays one.
inline void row_normalize(std::span<float> row) noexcept {
  const float energy = row_dot(row, row);
  if (energy > 0) row_scale(1 / std::sqrt(energy), row);
}

// Columns of `out` beyond the rows of `in` become zero.
inline void transpose(ConstRows in, Rows out) noexcept {
  for (int row = 0; row < out.rows; ++row) {
    for (int column = 0; column < out.columns; ++column) {
      out[row][column] = column < in.rows ? in[column][row] : 0;
    }
  }
}

}  // namespace bearing
