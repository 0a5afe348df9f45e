// How an output plays the bed: its response over the sphere, fitted by harmonics.
#pragma once

#include <limits>

#include "decoder/render/output.h"

namespace bearing {

struct BedFit {
  // Above this frequency only the magnitude is fitted, and the phase follows from the bin below:
  // magnitude least squares (Schörkhuber, Zaunschirm and Höldrich, DAGA 2018).
  float magnitude_above_hz = std::numeric_limits<float>::infinity();

  // How far, from 0 to 1, the fit is corrected towards the covariance that the response has in a
  // diffuse field.
  float diffuse_match = 0;
};

Mixer fit_bed(const Output& output, int order, Framing framing, const BedFit& settings);

// Plays the horizontal harmonics through 2 (order + 1) directions on the horizon, and drops the
// others.
Mixer fit_bed_on_ring(const Output& output, int order, Framing framing);

}  // namespace bearing
