// Complex matrices for array processing. They are laid out as a Spectrum is, a real row and then
// an imaginary one, so that their products run on the real kernels. Signals are rows: a matrix
// of snapshots is multiplied from the right.
#pragma once

#include <span>

#include "codec/dsp/spectrum.h"

namespace bearing {

// The top left corner of a ComplexMatrix, or some bins of a Spectrum.
template <class Float>
struct BasicComplexRows {
  BasicRows<Float> parts;  // real and imaginary rows in turn

  [[nodiscard]] int rows() const noexcept { return parts.rows / 2; }
  [[nodiscard]] int columns() const noexcept { return parts.columns; }

  [[nodiscard]] BasicRows<Float> real() const noexcept {
    return {parts.data, rows(), columns(), 2 * parts.stride};
  }
  [[nodiscard]] BasicRows<Float> imag() const noexcept {
    return {parts.data + parts.stride, rows(), columns(), 2 * parts.stride};
  }
  [[nodiscard]] BasicComplexRows slice(int first, int count) const noexcept {
    assert(first >= 0 && first + count <= rows());
    return {{parts.data + std::ptrdiff_t{2} * first * parts.stride, 2 * count, columns(),
             parts.stride}};
  }
  [[nodiscard]] BasicComplexRows left(int count) const noexcept {
    assert(count <= columns());
    return {{parts.data, parts.rows, count, parts.stride}};
  }

  Complex operator()(int row, int column) const noexcept {
    return {parts[2 * row][column], parts[2 * row + 1][column]};
  }
  void set(int row, int column, Complex value) const noexcept {
    parts[2 * row][column] = value.real();
    parts[2 * row + 1][column] = value.imag();
  }
  void add(int row, int column, Complex value) const noexcept {
    set(row, column, (*this)(row, column) + value);
  }

  // NOLINTNEXTLINE(google-explicit-constructor): adds const, as a span does
  operator BasicComplexRows<const float>() const noexcept { return {parts}; }
};

using ComplexRows = BasicComplexRows<float>;
using ConstComplexRows = BasicComplexRows<const float>;

class ComplexMatrix {
 public:
  ComplexMatrix() = default;
  ComplexMatrix(int rows, int columns) : parts_(2 * rows, columns) {}

  [[nodiscard]] int rows() const noexcept { return parts_.rows() / 2; }
  [[nodiscard]] int columns() const noexcept { return parts_.columns(); }

  ComplexRows all() noexcept { return {parts_.all()}; }
  [[nodiscard]] ConstComplexRows all() const noexcept { return {parts_.all()}; }

  // Lets one allocation serve for smaller matrices.
  ComplexRows corner(int rows, int columns) noexcept { return all().slice(0, rows).left(columns); }

 private:
  Matrix parts_;
};

// `out` overlaps no input, and has the size of the result.

// out = a b
void multiply(ConstComplexRows a, ConstComplexRows b, ComplexRows out) noexcept;
// out += a b
void multiply_add(ConstComplexRows a, ConstComplexRows b, ComplexRows out) noexcept;
// out = adjoint(a) b
void correlate(ConstComplexRows a, ConstComplexRows b, ComplexRows out) noexcept;
// out += adjoint(a) b
void correlate_add(ConstComplexRows a, ConstComplexRows b, ComplexRows out) noexcept;
// out += gain a
void add_scaled(ConstComplexRows a, Complex gain, ComplexRows out) noexcept;

void adjoint(ConstComplexRows a, ComplexRows out) noexcept;
void copy(ConstComplexRows a, ComplexRows out) noexcept;
void clear(ComplexRows a) noexcept;
void scale(ComplexRows a, float gain) noexcept;
void scale_column(ComplexRows a, int column, float gain) noexcept;

// The sum of the squared magnitudes.
float energy(ConstComplexRows a) noexcept;
float column_energy(ConstComplexRows a, int column) noexcept;
float trace(ConstComplexRows a) noexcept;

// out[0] = the energy of each column.
void column_energies(ConstComplexRows a, Rows out) noexcept;

// In place, for a positive definite matrix.
void invert(ComplexRows a) noexcept;

// Replaces a Hermitian matrix with its eigenvectors, as columns, by falling eigenvalue.
void eigendecompose(ComplexRows a, std::span<float> values) noexcept;

}  // namespace bearing
