// The signals of sources at known bearings (Chiang et al., "A spatial audio codec system for
// analysis and synthesis of sound fields", section 2.1).
#pragma once

#include <memory>
#include <span>

#include "encoder/input/array/sensors.h"

namespace bearing {

enum class Separation {
  tikhonov,  // regularised least squares on the bearings alone: a fixed filter
  focuss,    // the fewest plane waves from all around, by reweighted least squares
  cs,        // compressive sensing: the least sum of their amplitudes
};

class Separator {
 public:
  virtual ~Separator() = default;

  // Turns the spectra of one block into spectra with a column per bearing: the pressure of each
  // source at the centre.
  virtual void process(std::span<const Spectrum> input, std::span<Spectrum> sources) noexcept = 0;
};

// There is at least one bearing.
std::unique_ptr<Separator> make_separator(const Sensors& sensors, std::span<const Vec3> bearings,
                                          Separation method, Framing framing);

}  // namespace bearing
