// The matrix products that mixing, covariance and direction search spend their time in.
// `b` and `out` have the same number of columns, and `out` overlaps neither input.
// They work on whole vectors, so rows must be padded as a Matrix pads them.
#pragma once

#include "codec/dsp/matrix.h"

namespace bearing {

// out = a b. Only the first b.rows columns of `a` are read.
void multiply(ConstRows a, ConstRows b, Rows out) noexcept;

// out += a b. Only the first b.rows columns of `a` are read. `out` may have further columns, which
// keep their values.
void multiply_add(ConstRows a, ConstRows b, Rows out) noexcept;

// out += transpose(a) b. Only the first out.rows columns of `a` are read.
void correlate_add(ConstRows a, ConstRows b, Rows out) noexcept;

// out[0] += the sum over the rows of a times b, element by element.
void column_products_add(ConstRows a, ConstRows b, Rows out) noexcept;

// out = a times b, element by element. A `b` of one row serves for all. `out` may be `a` itself.
void multiply_elements(ConstRows a, ConstRows b, Rows out) noexcept;

// out += the same. `out` may have further columns, which keep their values.
void multiply_elements_add(ConstRows a, ConstRows b, Rows out) noexcept;

// Adds to each bin of a spectrum `out` the first `inputs` channels of `in` times a complex matrix.
// `filters` has a row for each bin and channel of `in`, with a real and an imaginary column for
// each output in turn.
void filter_add(ConstRows in, ConstRows filters, int inputs, Rows out) noexcept;

}  // namespace bearing
