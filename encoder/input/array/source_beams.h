#pragma once

#include "encoder/input/array/source_finder.h"

namespace bearing {

// How the beams towards a band's picks are regularised.
enum class BeamRule {
  // By each source's power over that of the diffuse rest. This is the estimate of least mean
  // square error: a pick that is no source gets no signal, and the linear encoder stands.
  wiener,
  // By a constant (McCormack et al., "Parametric architecture for the transmission and binaural
  // reproduction of microphone array recordings", 2023, equation 11).
  fixed,
};

// Encodes a cell as plane waves from the picks, plus the linear encoding of what they leave.
class SourceBeams {
 public:
  SourceBeams(const SensorModel& model, BeamRule rule);

  // Writes the cell's bins of each hop of the scene.
  void encode(const SensorModel& model, const Cell& cell, const Picks& picks,
              ConstComplexRows snapshots, std::span<Spectrum> scene) noexcept;

 private:
  void steer(const Cell& cell, const Picks& picks) noexcept;
  ConstComplexRows separate(ConstComplexRows matched, std::span<const float> ridges) noexcept;
  ConstComplexRows estimate(const Cell& cell, int count, ConstComplexRows snapshots) noexcept;

  BeamRule rule_;
  ComplexMatrix scan_, steering_;  // the picks' columns of the cell's scan, and their adjoint
  ComplexMatrix gram_, inverse_;
  ComplexMatrix matched_, signals_;  // snapshots by picks, before and after they are separated
  ComplexMatrix correction_;         // picks by harmonics: true harmonics less the encoder's
};

}  // namespace bearing
