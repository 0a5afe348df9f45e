#include "decoder/binaural_output.h"

#include <algorithm>

#include "decoder/bed_fit.h"

namespace bearing {

Mixer BinauralOutput::bed_mixer(int order, Framing framing) const {
  // Each order follows the phase around a head to a higher frequency. A first-order fit is so far
  // from a diffuse field's covariance that the whole correction would colour single sources.
  return fit_bed(*this, order, framing,
                 {.magnitude_above_hz = std::min(500 + 350 * static_cast<float>(order), 2500.0f),
                  .diffuse_match = order > 1 ? 1 : 0.5f});
}

}  // namespace bearing
