#include "codec/dsp/rank_one.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "codec/dsp/rank_one.cpp"
#include <hwy/foreach_target.h>

#include "codec/dsp/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace bearing::HWY_NAMESPACE {
namespace {

// Some columns of one complex row.
template <class Tag>
struct Lanes {
  static HWY_INLINE Lanes zero() { return {hn::Zero(Tag()), hn::Zero(Tag())}; }
  static HWY_INLINE Lanes all(Complex value) {
    return {hn::Set(Tag(), value.real()), hn::Set(Tag(), value.imag())};
  }
  static HWY_INLINE Lanes load(const ConstRows& parts, std::ptrdiff_t row, int column) {
    const float* at = parts.data + 2 * row * parts.stride + column;
    return {hn::LoadU(Tag(), at), hn::LoadU(Tag(), at + parts.stride)};
  }
  HWY_INLINE void store(const Rows& parts, std::ptrdiff_t row, int column) const {
    float* at = parts.data + 2 * row * parts.stride + column;
    hn::StoreU(real, Tag(), at);
    hn::StoreU(imag, Tag(), at + parts.stride);
  }

  HWY_INLINE void add_product(Lanes a, Lanes b) {
    real = hn::NegMulAdd(a.imag, b.imag, hn::MulAdd(a.real, b.real, real));
    imag = hn::MulAdd(a.imag, b.real, hn::MulAdd(a.real, b.imag, imag));
  }
  HWY_INLINE void add_conjugate_product(Lanes a, Lanes conjugated) {
    real = hn::MulAdd(a.imag, conjugated.imag, hn::MulAdd(a.real, conjugated.real, real));
    imag = hn::NegMulAdd(a.real, conjugated.imag, hn::MulAdd(a.imag, conjugated.real, imag));
  }

  hn::Vec<Tag> real, imag;
};

struct Project {
  template <class Tag>
  static HWY_INLINE void run(Tag tag, ConstRows rows, ConstRows vector, Complex* out) {
    using L = Lanes<Tag>;
    for (int row = 0; row < rows.rows / 2; ++row) {
      L sum = L::zero();
      for (int column = 0; column < rows.columns; column += kLanes<Tag>) {
        sum.add_conjugate_product(L::load(rows, row, column), L::load(vector, 0, column));
      }
      out[row] = {hn::GetLane(hn::SumOfLanes(tag, sum.real)),
                  hn::GetLane(hn::SumOfLanes(tag, sum.imag))};
    }
  }
};

struct AddOuter {
  template <class Tag>
  static HWY_INLINE void run(Tag /*tag*/, const Complex* gains, ConstRows vector, Rows rows) {
    using L = Lanes<Tag>;
    for (int column = 0; column < rows.columns; column += kLanes<Tag>) {
      const L shared = L::load(vector, 0, column);
      for (int row = 0; row < rows.rows / 2; ++row) {
        L sum = L::load(rows, row, column);
        sum.add_product(L::all(gains[row]), shared);
        sum.store(rows, row, column);
      }
    }
  }
};

struct Gather {
  template <class Tag>
  static HWY_INLINE void run(Tag /*tag*/, const Complex* gains, ConstRows rows, Rows vector) {
    using L = Lanes<Tag>;
    for (int column = 0; column < rows.columns; column += kLanes<Tag>) {
      L sum = L::zero();
      for (int row = 0; row < rows.rows / 2; ++row) {
        sum.add_conjugate_product(L::load(rows, row, column), L::all(gains[row]));
      }
      sum.store(vector, 0, column);
    }
  }
};

struct Weigh {
  template <class Tag>
  static HWY_INLINE void run(Tag tag, ConstRows rows, const float* weights, Complex gain,
                             Rows out) {
    using L = Lanes<Tag>;
    for (int column = 0; column < rows.columns; column += kLanes<Tag>) {
      const auto weight = hn::LoadU(tag, weights + column);
      const L factor = {hn::Mul(weight, hn::Set(tag, gain.real())),
                        hn::Mul(weight, hn::Set(tag, gain.imag()))};
      for (int row = 0; row < rows.rows / 2; ++row) {
        L product = L::zero();
        product.add_product(L::load(rows, row, column), factor);
        product.store(out, row, column);
      }
    }
  }
};

void project_rows(const ConstRows& rows, const ConstRows& vector, Complex* out) {
  run_for_width<Project>(rows.stride, rows, vector, out);
}
void add_to_rows(const Complex* gains, const ConstRows& vector, const Rows& rows) {
  run_for_width<AddOuter>(rows.stride, gains, vector, rows);
}
void gather_rows(const Complex* gains, const ConstRows& rows, const Rows& vector) {
  run_for_width<Gather>(rows.stride, gains, rows, vector);
}
void weigh_rows(const ConstRows& rows, const float* weights, Complex gain, const Rows& out) {
  run_for_width<Weigh>(rows.stride, rows, weights, gain, out);
}

}  // namespace
}  // namespace bearing::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace bearing {

HWY_EXPORT(project_rows);
HWY_EXPORT(add_to_rows);
HWY_EXPORT(gather_rows);
HWY_EXPORT(weigh_rows);

void project(ConstComplexRows rows, ConstComplexRows vector, std::span<Complex> out) noexcept {
  assert(rows.columns() == vector.columns() && rows.rows() <= std::ssize(out));
  HWY_DYNAMIC_DISPATCH(project_rows)(rows.parts, vector.parts, out.data());
}

void add_outer(std::span<const Complex> gains, ConstComplexRows vector, ComplexRows rows) noexcept {
  assert(rows.columns() == vector.columns() && rows.rows() <= std::ssize(gains));
  HWY_DYNAMIC_DISPATCH(add_to_rows)(gains.data(), vector.parts, rows.parts);
}

void gather(std::span<const Complex> gains, ConstComplexRows rows, ComplexRows vector) noexcept {
  assert(rows.columns() == vector.columns() && rows.rows() <= std::ssize(gains));
  HWY_DYNAMIC_DISPATCH(gather_rows)(gains.data(), rows.parts, vector.parts);
}

void weigh(ConstComplexRows rows, std::span<const float> weights, Complex gain,
           ComplexRows out) noexcept {
  assert(rows.columns() == std::ssize(weights) && rows.rows() == out.rows());
  HWY_DYNAMIC_DISPATCH(weigh_rows)(rows.parts, weights.data(), gain, out.parts);
}

}  // namespace bearing
#endif
