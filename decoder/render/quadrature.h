#pragma once

#include <vector>

#include "codec/dsp/geometry.h"
#include "codec/dsp/matrix.h"

namespace bearing {

// Gauss-Legendre rings of equally spaced points. The weighted sum over them is the mean over the
// sphere, exactly so for polynomials of degree below 2 * rings. They are symmetric about all three
// planes of the axes.
struct SphereQuadrature {
  SphereQuadrature(int order, int rings);

  [[nodiscard]] int size() const noexcept { return static_cast<int>(directions.size()); }

  std::vector<Vec3> directions;
  std::vector<float> weights;
  Matrix analysis;   // point by harmonic, weighted: values times it are their N3D coefficients
  Matrix synthesis;  // harmonic by point: coefficients times it are their values
};

}  // namespace bearing
