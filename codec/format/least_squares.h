#pragma once

#include <span>

#include "codec/dsp/matrix.h"
#include "codec/format/config.h"

namespace bearing {

// Regularised least squares for up to kMaxSlots unknowns, without allocating (spec 6.5).
//
// Row i of `pickup` is how unknown i shows in the observations. Sets `estimator`, shaped
// (observations, unknowns), to transpose(pickup) * inverse(G + R), where G is the Gram matrix of
// the rows and R is diagonal, with `ridge[i]` times G's own diagonal and a small floor.
void least_squares(ConstRows pickup, std::span<const float> ridge, Rows estimator) noexcept;

}  // namespace bearing
