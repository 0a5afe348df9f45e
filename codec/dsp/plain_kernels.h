// The definitions that the vectorised kernels are tested against.
#pragma once

#include "codec/dsp/matrix.h"

namespace bearing::plain {

inline void multiply_add(ConstRows a, ConstRows b, Rows out) noexcept {
  for (int row = 0; row < a.rows; ++row) {
    for (int k = 0; k < b.rows; ++k) {
      for (int column = 0; column < b.columns; ++column) {
        out[row][column] += a[row][k] * b[k][column];
      }
    }
  }
}

inline void multiply(ConstRows a, ConstRows b, Rows out) noexcept {
  for (int row = 0; row < out.rows; ++row) std::ranges::fill(out[row], 0.0f);
  plain::multiply_add(a, b, out);
}

inline void correlate_add(ConstRows a, ConstRows b, Rows out) noexcept {
  for (int k = 0; k < a.rows; ++k) {
    for (int row = 0; row < out.rows; ++row) {
      for (int column = 0; column < b.columns; ++column) {
        out[row][column] += a[k][row] * b[k][column];
      }
    }
  }
}

inline void column_products_add(ConstRows a, ConstRows b, Rows out) noexcept {
  for (int row = 0; row < a.rows; ++row) {
    for (int column = 0; column < b.columns; ++column) {
      out[0][column] += a[row][column] * b[row][column];
    }
  }
}

inline void multiply_elements_add(ConstRows a, ConstRows b, Rows out) noexcept {
  for (int row = 0; row < a.rows; ++row) {
    for (int column = 0; column < b.columns; ++column) {
      out[row][column] += a[row][column] * b[b.rows == 1 ? 0 : row][column];
    }
  }
}

inline void multiply_elements(ConstRows a, ConstRows b, Rows out) noexcept {
  for (int row = 0; row < out.rows; ++row) std::ranges::fill(out[row], 0.0f);
  plain::multiply_elements_add(a, b, out);
}

inline void filter_add(ConstRows in, ConstRows filters, int inputs, Rows out) noexcept {
  const int bins = in.rows / 2;
  for (int bin = 0; bin < bins; ++bin) {
    for (int input = 0; input < inputs; ++input) {
      const float real = in[2 * bin][input], imag = in[2 * bin + 1][input];
      const std::span gains = filters[bin * (filters.rows / bins) + input];
      for (int output = 0; output < filters.columns / 2; ++output) {
        out[2 * bin][output] += real * gains[2 * output] - imag * gains[2 * output + 1];
        out[2 * bin + 1][output] += real * gains[2 * output + 1] + imag * gains[2 * output];
      }
    }
  }
}

}  // namespace bearing::plain
