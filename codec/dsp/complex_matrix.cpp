#include "codec/dsp/complex_matrix.h"

#include <algorithm>
#include <array>
#include <numeric>

#include "codec/dsp/kernels.h"

namespace bearing {
namespace {

// Rows are padded to at least this many floats. Loops that step by it compile to vector code.
constexpr int kGroup = 4;

void scale_rows(Rows a, float gain) {
  for (int row = 0; row < a.rows; ++row) {
    float* values = a[row].data();
    for (int column = 0; column < a.columns; column += kGroup) {
      for (int lane = 0; lane < kGroup; ++lane) values[column + lane] *= gain;
    }
  }
}

// The kernels only add, so a term is subtracted by turning the sum over around it.
void negate(Rows a) { scale_rows(a, -1); }

constexpr int kMaxInner = 128;

// A wide `b`, such as a scan of all directions, is slow to fetch. Spelling `a` out as a real
// matrix, two rows at a time, reads it in one pass instead of three.
void multiply_wide(ConstComplexRows a, ConstComplexRows b, ComplexRows out) {
  std::array<float, 4 * 2 * kMaxInner> storage;
  for (int first = 0; first < a.rows(); first += 2) {
    const int count = std::min(2, a.rows() - first);
    const Rows real{storage.data(), 2 * count, 2 * a.columns(), 2 * kMaxInner};
    for (int row = 0; row < count; ++row) {
      for (int k = 0; k < a.columns(); ++k) {
        const Complex value = a(first + row, k);
        real[2 * row][2 * k] = real[2 * row + 1][2 * k + 1] = value.real();
        real[2 * row][2 * k + 1] = -value.imag();
        real[2 * row + 1][2 * k] = value.imag();
      }
    }
    multiply(real, b.parts, out.slice(first, count).parts);
  }
}

}  // namespace

void multiply(ConstComplexRows a, ConstComplexRows b, ComplexRows out) noexcept {
  if (a.columns() <= kMaxInner && b.columns() > kMaxInner) return multiply_wide(a, b, out);
  multiply(a.imag(), b.imag(), out.real());
  negate(out.real());
  multiply(a.real(), b.imag(), out.imag());
  multiply_add(a.parts, b.real(), out.parts);
}

void multiply_add(ConstComplexRows a, ConstComplexRows b, ComplexRows out) noexcept {
  negate(out.real());
  multiply_add(a.imag(), b.imag(), out.real());
  negate(out.real());
  multiply_add(a.real(), b.imag(), out.imag());
  multiply_add(a.parts, b.real(), out.parts);
}

void correlate(ConstComplexRows a, ConstComplexRows b, ComplexRows out) noexcept {
  clear(out);
  correlate_add(a, b, out);
}

void correlate_add(ConstComplexRows a, ConstComplexRows b, ComplexRows out) noexcept {
  correlate_add(a.parts, b.parts, out.real());
  negate(out.imag());
  correlate_add(a.imag(), b.real(), out.imag());
  negate(out.imag());
  correlate_add(a.real(), b.imag(), out.imag());
}

void adjoint(ConstComplexRows a, ComplexRows out) noexcept {
  for (int row = 0; row < out.rows(); ++row) {
    for (int column = 0; column < out.columns(); ++column) {
      out.set(row, column, std::conj(a(column, row)));
    }
  }
}

void copy(ConstComplexRows a, ComplexRows out) noexcept {
  if (a.columns() == a.parts.stride && a.columns() == out.parts.stride) {  // no gaps
    std::copy_n(a.parts.data, a.parts.rows * a.columns(), out.parts.data);
    return;
  }
  for (int row = 0; row < a.parts.rows; ++row) {
    std::ranges::copy(a.parts[row], out.parts[row].begin());
  }
}

void clear(ComplexRows a) noexcept {
  if (padded_width(a.columns()) == a.parts.stride) {
    std::fill_n(a.parts.data, a.parts.rows * a.parts.stride, 0.0f);
    return;
  }
  for (int row = 0; row < a.parts.rows; ++row) {
    std::fill_n(a.parts[row].data(), padded_width(a.columns()), 0.0f);
  }
}

void scale(ComplexRows a, float gain) noexcept { scale_rows(a.parts, gain); }

void scale_column(ComplexRows a, int column, float gain) noexcept {
  for (int row = 0; row < a.parts.rows; ++row) a.parts[row][column] *= gain;
}

float energy(ConstComplexRows a) noexcept {
  float sum = 0;
  for (int row = 0; row < a.parts.rows; ++row) {
    const std::span<const float> values = a.parts[row];
    sum += std::transform_reduce(values.begin(), values.end(), values.begin(), 0.0f);
  }
  return sum;
}

float column_energy(ConstComplexRows a, int column) noexcept {
  float sum = 0;
  for (int row = 0; row < a.rows(); ++row) sum += std::norm(a(row, column));
  return sum;
}

float trace(ConstComplexRows a) noexcept {
  float sum = 0;
  for (int row = 0; row < a.rows(); ++row) sum += a(row, row).real();
  return sum;
}

void column_energies(ConstComplexRows a, Rows out) noexcept {
  std::ranges::fill(out[0], 0.0f);
  column_products_add(a.parts, a.parts, out);
}

void add_scaled(ConstComplexRows a, Complex gain, ComplexRows out) noexcept {
  const std::array<float, 4> rotation = {gain.real(), -gain.imag(), gain.imag(), gain.real()};
  for (int row = 0; row < a.rows(); ++row) {
    multiply_add(ConstRows{rotation.data(), 2, 2, 2}, a.slice(row, 1).parts,
                 out.slice(row, 1).parts);
  }
}

// Gauss-Jordan elimination, which needs no pivoting on a positive definite matrix.
void invert(ComplexRows a) noexcept {
  assert(a.rows() <= kMaxInner);
  std::array<float, 4 * kMaxInner> factors;  // of the pivot's row, as a real 2 by 2 for each other
  for (int pivot = 0; pivot < a.rows(); ++pivot) {
    const float reciprocal = 1 / a(pivot, pivot).real();
    a.set(pivot, pivot, 1);
    scale(a.slice(pivot, 1), reciprocal);
    for (int row = 0; row < a.rows(); ++row) {
      if (row == pivot) continue;
      float &real = a.parts[2 * row][pivot], &imag = a.parts[2 * row + 1][pivot];
      factors[4 * row] = factors[4 * row + 3] = -real;
      factors[4 * row + 1] = imag;
      factors[4 * row + 2] = -imag;
      real = imag = 0;
    }
    for (const auto& [first, end] : {std::pair(0, pivot), std::pair(pivot + 1, a.rows())}) {
      if (first == end) continue;
      multiply_add(ConstRows{&factors[4 * first], 2 * (end - first), 2, 2}, a.slice(pivot, 1).parts,
                   a.slice(first, end - first).parts);
    }
  }
}

}  // namespace bearing
