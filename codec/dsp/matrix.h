// Real matrices for the per-hop code. Rows are padded with zeros to whole vectors, so that the
// kernels need no remainder loops. Set-up code that needs factorisations uses Eigen.
#pragma once

#include <algorithm>
#include <cassert>
#include <cstddef>
#include <span>
#include <vector>

namespace bearing {

// Floats from one row to the next: 4, 8, or a multiple of 16.
constexpr int padded_width(int columns) {
  return columns <= 4 ? 4 : columns <= 8 ? 8 : (columns + 15) / 16 * 16;
}

// Consecutive rows of a Matrix.
template <class Float>
struct BasicRows {
  Float* data;
  int rows, columns, stride;

  std::span<Float> operator[](int row) const noexcept {
    assert(row >= 0 && row < rows);
    return {data + std::ptrdiff_t{row} * stride, static_cast<std::size_t>(columns)};
  }

  // NOLINTNEXTLINE(google-explicit-constructor): adds const, as a span does
  operator BasicRows<const float>() const noexcept { return {data, rows, columns, stride}; }
};

using Rows = BasicRows<float>;
using ConstRows = BasicRows<const float>;

class Matrix {
 public:
  Matrix() = default;
  Matrix(int rows, int columns) { reshape(rows, columns); }

  // Clears it. It allocates only if it has never been as large.
  void reshape(int rows, int columns) {
    rows_ = rows;
    columns_ = columns;
    stride_ = padded_width(columns);
    lines_.assign((static_cast<std::size_t>(rows) * stride_ + kLine - 1) / kLine, Line{});
  }

  [[nodiscard]] int rows() const noexcept { return rows_; }
  [[nodiscard]] int columns() const noexcept { return columns_; }

  Rows slice(int first, int count) noexcept {
    assert(first >= 0 && first + count <= rows_);
    return {data() + std::ptrdiff_t{first} * stride_, count, columns_, stride_};
  }
  [[nodiscard]] ConstRows slice(int first, int count) const noexcept {
    assert(first >= 0 && first + count <= rows_);
    return {data() + std::ptrdiff_t{first} * stride_, count, columns_, stride_};
  }
  Rows all() noexcept { return slice(0, rows_); }
  [[nodiscard]] ConstRows all() const noexcept { return slice(0, rows_); }

  std::span<float> operator[](int row) noexcept { return all()[row]; }
  std::span<const float> operator[](int row) const noexcept { return all()[row]; }

  void clear() noexcept { std::ranges::fill(lines_, Line{}); }

 private:
  static constexpr int kLine = 16;
  struct alignas(kLine * sizeof(float)) Line {
    float values[kLine];
  };

  float* data() noexcept { return reinterpret_cast<float*>(lines_.data()); }
  [[nodiscard]] const float* data() const noexcept {
    return reinterpret_cast<const float*>(lines_.data());
  }

  int rows_ = 0, columns_ = 0, stride_ = 0;
  std::vector<Line> lines_;
};

}  // namespace bearing
