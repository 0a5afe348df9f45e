#include "decoder/outputs/binaural_output.h"

#include "decoder/render/bed_fit.h"

namespace bearing {

Mixer BinauralOutput::bed_mixer(int order, Framing framing) const {
  // A first-order fit is so far from a diffuse field's covariance that the whole correction would
  // colour single sources.
  return fit_bed(
      *this, order, framing,
      {.magnitude_above_hz = phase_limit_hz(order), .diffuse_match = order > 1 ? 1 : 0.5f});
}

}  // namespace bearing
