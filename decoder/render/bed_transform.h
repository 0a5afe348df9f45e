#pragma once

#include "codec/dsp/matrix.h"
#include "codec/dsp/spectrum.h"
#include "decoder/render/listener.h"
#include "decoder/render/quadrature.h"

namespace bearing {

// Does to harmonics what arrival() does to a plane wave. The field is split into plane waves, and
// each is encoded again where it arrives; for a rotation that is exact.
class BedTransform {
 public:
  explicit BedTransform(int order);

  // The pose must be sanitized.
  void set(const Pose& pose, const Edit& edit) noexcept;

  // Gives `bed` itself if there is nothing to do, and else `scratch` with the result in `bins`.
  const Spectrum& apply(const Spectrum& bed, BinRange bins, Spectrum& scratch) const noexcept;

 private:
  int order_;
  SphereQuadrature coarse_, fine_;
  Matrix arrivals_;  // point by harmonic
  Matrix matrix_;    // harmonic of the scene by harmonic at the head
  bool identity_ = true;
};

}  // namespace bearing
