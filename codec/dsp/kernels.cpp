#include "codec/dsp/kernels.h"

#include "codec/dsp/plain_kernels.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "codec/dsp/kernels.cpp"
#include <hwy/foreach_target.h>

#include "codec/dsp/simd-inl.h"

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
    for (std::ptrdiff_t k = 0; k < b.rows; ++k) {
      const float* right = b.data + k * b.stride + column;
      BEARING_UNROLL
      for (int r = 0; r < kRows; ++r) {
        const auto weight = hn::Set(tag, a.data[(row + r) * a_step + k * a.inner_step]);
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

  // Tiles as wide as fit, then narrower ones.
  template <int kRows, int kVectors, class Tag>
  static HWY_INLINE void strip(Tag tag, const Factor& a, const ConstRows& b, const Rows& out,
                               bool add, int row, int column = 0) {
    for (; column + (kVectors - 1) * kLanes<Tag> < b.columns; column += kVectors * kLanes<Tag>) {
      tile<kRows, kVectors>(tag, a, b, out, add, row, column);
    }
    if constexpr (kVectors > 1) strip<kRows, kVectors / 2>(tag, a, b, out, add, row, column);
  }

  template <class Tag>
  static HWY_NOINLINE void run(Tag tag, Factor a, ConstRows b, Rows out, bool add) {
    int row = 0;
    if (b.columns <= kLanes<Tag>) {
      for (; row + 8 <= out.rows; row += 8) tile<8, 1>(tag, a, b, out, add, row, 0);
    }
    for (; row + 4 <= out.rows; row += 4) strip<4, 2>(tag, a, b, out, add, row);
    for (; row < out.rows; ++row) strip<1, 4>(tag, a, b, out, add, row);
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

struct ElementProducts {
  template <class Tag>
  static HWY_INLINE void run(Tag tag, ConstRows a, ConstRows b, Rows out, bool add) {
    for (int column = 0; column < b.columns; column += kLanes<Tag>) {
      for (std::ptrdiff_t row = 0; row < a.rows; ++row) {
        float* result = out.data + row * out.stride + column;
        const auto sum = hn::MulAdd(hn::LoadU(tag, a.data + row * a.stride + column),
                                    hn::LoadU(tag, b.data + row * b.stride + column),
                                    add ? hn::LoadU(tag, result) : hn::Zero(tag));
        hn::StoreU(sum, tag, result);
      }
    }
  }
};

#if HWY_TARGET == HWY_SCALAR
void filter(ConstRows in, ConstRows filters, int inputs, Rows out) {
  plain::filter_add(in, filters, inputs, out);
}
#else
// Four lanes hold the complex gains from one input to two outputs.
using Quad = hn::FixedTag<float, 4>;

template <class Tag>
HWY_INLINE hn::Vec<Quad> sum_of_quads(Tag /*tag*/, hn::Vec<Tag> values) {
  if constexpr (kLanes<Tag> == 4) {
    return values;
  } else {
    const hn::Half<Tag> half;
    return sum_of_quads(half, hn::Add(hn::LowerHalf(half, values), hn::UpperHalf(half, values)));
  }
}

// The sums over some inputs of their gains times their real, and times their imaginary, parts.
struct QuadSums {
  hn::Vec<Quad> by_real, by_imag;
};

// For two outputs the gains of successive inputs are adjacent, so a wide vector takes several.
// `inputs` is a multiple of its lanes.
template <class Tag>
HWY_INLINE QuadSums wide_sums(Tag tag, const float* real, const float* imag, const float* gains,
                              int inputs) {
  const hn::RebindToSigned<Tag> index_tag;
  auto by_real = hn::Zero(tag), by_imag = hn::Zero(tag);
  for (int input = 0; input < inputs; input += kLanes<Tag>) {
    const auto reals = hn::LoadU(tag, real + input), imags = hn::LoadU(tag, imag + input);
    BEARING_UNROLL
    for (int part = 0; part < 4; ++part) {
      const auto each_four_times =
          hn::IndicesFromVec(tag, hn::ShiftRight<2>(hn::Iota(index_tag, part * kLanes<Tag>)));
      const auto gain = hn::LoadU(tag, gains + 4 * input + part * kLanes<Tag>);
      by_real = hn::MulAdd(hn::TableLookupLanes(reals, each_four_times), gain, by_real);
      by_imag = hn::MulAdd(hn::TableLookupLanes(imags, each_four_times), gain, by_imag);
    }
  }
  return {sum_of_quads(tag, by_real), sum_of_quads(tag, by_imag)};
}

HWY_INLINE void add_two_outputs(QuadSums sums, float* real, float* imag) {
  const Quad quad;
  const hn::Half<Quad> pair;
  const auto swapped = hn::Reverse2(quad, sums.by_imag);
  const auto reals = hn::Sub(sums.by_real, swapped), imags = hn::Add(sums.by_real, swapped);
  const auto real_pair = hn::LowerHalf(pair, hn::ConcatEven(quad, reals, reals));
  const auto imag_pair = hn::LowerHalf(pair, hn::ConcatOdd(quad, imags, imags));
  hn::StoreU(hn::Add(hn::LoadU(pair, real), real_pair), pair, real);
  hn::StoreU(hn::Add(hn::LoadU(pair, imag), imag_pair), pair, imag);
}

HWY_NOINLINE void filter(ConstRows in, ConstRows filters, int inputs, Rows out) {
  using Wide = hn::CappedTag<float, 16>;
  const Quad quad;
  const std::ptrdiff_t bins = in.rows / 2;
  const std::ptrdiff_t bin_step = filters.rows / bins * filters.stride;
  // In WebAssembly, Highway looks up lanes a byte at a time.
  const bool wide = HWY_TARGET != HWY_WASM && filters.stride == 4;
  const int wide_inputs = wide ? inputs / kLanes<Wide> * kLanes<Wide> : 0;
  for (int column = 0; column < filters.columns; column += 4) {
    for (std::ptrdiff_t bin = 0; bin < bins; ++bin) {
      const float* real = in.data + 2 * bin * in.stride;
      const float* imag = real + in.stride;
      const float* gains = filters.data + bin * bin_step + column;
      QuadSums sums{hn::Zero(quad), hn::Zero(quad)};
      if (wide_inputs > 0) sums = wide_sums(Wide(), real, imag, gains, wide_inputs);
      for (std::ptrdiff_t input = wide_inputs; input < inputs; ++input) {
        const auto gain = hn::LoadU(quad, gains + input * filters.stride);
        sums.by_real = hn::MulAdd(hn::Set(quad, real[input]), gain, sums.by_real);
        sums.by_imag = hn::MulAdd(hn::Set(quad, imag[input]), gain, sums.by_imag);
      }
      float* result = out.data + 2 * bin * out.stride + column / 2;
      add_two_outputs(sums, result, result + out.stride);
    }
  }
}
#endif

void product(const float* a, int row_step, int inner_step, const ConstRows& b, const Rows& out,
             bool add) {
  run_for_width<Product>(padded_width(b.columns), Factor{a, row_step, inner_step}, b, out, add);
}

void column_products(const ConstRows& a, const ConstRows& b, float* out) {
  run_for_width<ColumnProducts>(padded_width(b.columns), a, b, out);
}

void element_products(const ConstRows& a, ConstRows b, const Rows& out, bool add) {
  if (b.rows == 1) b.stride = 0;
  run_for_width<ElementProducts>(padded_width(b.columns), a, b, out, add);
}

}  // namespace
}  // namespace bearing::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace bearing {

HWY_EXPORT(filter);
HWY_EXPORT(product);
HWY_EXPORT(column_products);
HWY_EXPORT(element_products);

void multiply(ConstRows a, ConstRows b, Rows out) noexcept {
  assert(a.rows <= out.rows && b.rows <= a.columns && b.columns == out.columns);
  out.rows = a.rows;
  HWY_DYNAMIC_DISPATCH(product)(a.data, a.stride, 1, b, out, false);
}

void multiply_add(ConstRows a, ConstRows b, Rows out) noexcept {
  assert(a.rows <= out.rows && b.rows <= a.columns && b.columns <= out.columns);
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

void multiply_elements(ConstRows a, ConstRows b, Rows out) noexcept {
  assert(a.rows <= out.rows && b.columns <= a.columns && b.columns == out.columns);
  HWY_DYNAMIC_DISPATCH(element_products)(a, b, out, false);
}

void multiply_elements_add(ConstRows a, ConstRows b, Rows out) noexcept {
  assert(a.rows <= out.rows && b.columns <= a.columns && b.columns <= out.columns);
  HWY_DYNAMIC_DISPATCH(element_products)(a, b, out, true);
}

void filter_add(ConstRows in, ConstRows filters, int inputs, Rows out) noexcept {
  assert(in.rows == out.rows && inputs <= in.columns && filters.columns <= 2 * out.columns);
  HWY_DYNAMIC_DISPATCH(filter)(in, filters, inputs, out);
}

}  // namespace bearing
#endif
