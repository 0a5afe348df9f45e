#include "codec/kernels.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "codec/kernels.cpp"
#include <hwy/foreach_target.h>

#include "codec/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace bearing::HWY_NAMESPACE {
namespace {

// The left factor of a product. Swapping the steps transposes it.
struct Factor {
  const float* data;
  int row_step, inner_step;
};

struct Product {
  // A tile of the result is summed in registers, so that a load of `b` serves several rows.
  template <int kRows, int kVectors, class Tag>
  static HWY_INLINE void tile(Tag tag, const Factor& a, const ConstRows& b, const Rows& out,
                              bool add, int row, int column) {
    const std::ptrdiff_t a_step = a.row_step;
    const std::ptrdiff_t out_step = out.stride;
    float* result = out.data + row * out_step + column;
    hn::Vec<Tag> sums[kRows][kVectors];
    BEARING_UNROLL
    for (int r = 0; r < kRows; ++r) {
      BEARING_UNROLL
      for (int v = 0; v < kVectors; ++v) {
        sums[r][v] = add ? hn::LoadU(tag, result + r * out_step + v * kLanes<Tag>) : hn::Zero(tag);
      }
    }
    const float* left = a.data + row * a_step;
    for (std::ptrdiff_t k = 0; k < b.rows; ++k) {
      const float* right = b.data + k * b.stride + column;
      BEARING_UNROLL
      for (int r = 0; r < kRows; ++r) {
        const auto weight = hn::Set(tag, left[r * a_step + k * a.inner_step]);
        BEARING_UNROLL
        for (int v = 0; v < kVectors; ++v) {
          sums[r][v] = hn::MulAdd(weight, hn::LoadU(tag, right + v * kLanes<Tag>), sums[r][v]);
        }
      }
    }
    BEARING_UNROLL
    for (int r = 0; r < kRows; ++r) {
      BEARING_UNROLL
      for (int v = 0; v < kVectors; ++v) {
        hn::StoreU(sums[r][v], tag, result + r * out_step + v * kLanes<Tag>);
      }
    }
  }

  template <int kRows, class Tag>
  static HWY_INLINE void strip(Tag tag, const Factor& a, const ConstRows& b, const Rows& out,
                               bool add, int row) {
    constexpr int kWide = kRows == 1 ? 4 : 2;
    int column = 0;
    for (; column + (kWide - 1) * kLanes<Tag> < b.columns; column += kWide * kLanes<Tag>) {
      tile<kRows, kWide>(tag, a, b, out, add, row, column);
    }
    for (; column < b.columns; column += kLanes<Tag>) {
      tile<kRows, 1>(tag, a, b, out, add, row, column);
    }
  }

  template <class Tag>
  static HWY_NOINLINE void run(Tag tag, Factor a, ConstRows b, Rows out, bool add) {
    int row = 0;
    for (; row + 4 <= out.rows; row += 4) strip<4>(tag, a, b, out, add, row);
    for (; row < out.rows; ++row) strip<1>(tag, a, b, out, add, row);
  }
};

struct ColumnProducts {
  template <class Tag>
  static HWY_INLINE void run(Tag tag, const ConstRows& a, const ConstRows& b, float* out) {
    for (int column = 0; column < b.columns; column += kLanes<Tag>) {
      // Two sums halve the wait for one multiply-add to finish before the next.
      auto even = hn::LoadU(tag, out + column);
      auto odd = hn::Zero(tag);
      for (std::ptrdiff_t row = 0; row < a.rows; row += 2) {
        const float* left = a.data + row * a.stride + column;
        const float* right = b.data + row * b.stride + column;
        even = hn::MulAdd(hn::LoadU(tag, left), hn::LoadU(tag, right), even);
        if (row + 1 == a.rows) break;
        odd = hn::MulAdd(hn::LoadU(tag, left + a.stride), hn::LoadU(tag, right + b.stride), odd);
      }
      hn::StoreU(hn::Add(even, odd), tag, out + column);
    }
  }
};

// Two outputs at a time, which is all that headphones have.
void filter(const ConstRows& in, const ConstRows& filters, int inputs, const Rows& out) {
  const hn::CappedTag<float, 4> tag;
  const std::ptrdiff_t bins = in.rows / 2;
  for (std::ptrdiff_t bin = 0; bin < bins; ++bin) {
    const float* real = in.data + 2 * bin * in.stride;
    const float* gains = filters.data + bin * (filters.rows / bins) * filters.stride;
    for (int column = 0; column < filters.columns; column += 4) {
      HWY_ALIGN float by_real[4], by_imag[4];
      for (int lane = 0; lane < 4; lane += kLanes<decltype(tag)>) {
        auto real_sum = hn::Zero(tag), imag_sum = hn::Zero(tag);
        for (std::ptrdiff_t input = 0; input < inputs; ++input) {
          const auto gain = hn::LoadU(tag, gains + input * filters.stride + column + lane);
          real_sum = hn::MulAdd(hn::Set(tag, real[input]), gain, real_sum);
          imag_sum = hn::MulAdd(hn::Set(tag, real[in.stride + input]), gain, imag_sum);
        }
        hn::Store(real_sum, tag, by_real + lane);
        hn::Store(imag_sum, tag, by_imag + lane);
      }
      float* result = out.data + 2 * bin * out.stride + column / 2;
      result[0] += by_real[0] - by_imag[1];
      result[1] += by_real[2] - by_imag[3];
      result[out.stride] += by_real[1] + by_imag[0];
      result[out.stride + 1] += by_real[3] + by_imag[2];
    }
  }
}

void product(const float* a, int row_step, int inner_step, const ConstRows& b, const Rows& out,
             bool add) {
  run_for_width<Product>(padded_width(b.columns), Factor{a, row_step, inner_step}, b, out, add);
}

void column_products(const ConstRows& a, const ConstRows& b, float* out) {
  run_for_width<ColumnProducts>(padded_width(b.columns), a, b, out);
}

}  // namespace
}  // namespace bearing::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace bearing {

HWY_EXPORT(filter);
HWY_EXPORT(product);
HWY_EXPORT(column_products);

void multiply(ConstRows a, ConstRows b, Rows out) noexcept {
  assert(a.rows <= out.rows && b.rows <= a.columns && b.columns == out.columns);
  out.rows = a.rows;
  HWY_DYNAMIC_DISPATCH(product)(a.data, a.stride, 1, b, out, false);
}

void multiply_add(ConstRows a, ConstRows b, Rows out) noexcept {
  assert(a.rows <= out.rows && b.rows <= a.columns && b.columns == out.columns);
  out.rows = a.rows;
  HWY_DYNAMIC_DISPATCH(product)(a.data, a.stride, 1, b, out, true);
}

void correlate_add(ConstRows a, ConstRows b, Rows out) noexcept {
  assert(a.rows <= b.rows && out.rows <= a.columns && b.columns == out.columns);
  b.rows = a.rows;
  HWY_DYNAMIC_DISPATCH(product)(a.data, 1, a.stride, b, out, true);
}

void column_products_add(ConstRows a, ConstRows b, Rows out) noexcept {
  assert(a.rows <= b.rows && b.columns <= a.columns && b.columns == out.columns);
  HWY_DYNAMIC_DISPATCH(column_products)(a, b, out.data);
}

void filter_add(ConstRows in, ConstRows filters, int inputs, Rows out) noexcept {
  assert(in.rows == out.rows && inputs <= in.columns && filters.columns <= 2 * out.columns);
  HWY_DYNAMIC_DISPATCH(filter)(in, filters, inputs, out);
}

}  // namespace bearing
#endif
