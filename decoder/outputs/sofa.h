// Impulse responses in SOFA files (AES69), for heads and for microphone arrays.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "codec/dsp/geometry.h"

namespace bearing {

// The variables of a file as they are stored. A variable that is missing is empty.
struct Sofa {
  std::string convention;  // such as SimpleFreeFieldHRIR
  int measurements = 0, receivers = 0, taps = 0;
  float rate_hz = 0;
  std::vector<float> responses;  // [measurement][receiver][tap]
  std::vector<float> delays;     // in samples: [receiver] or [measurement][receiver]
  std::vector<float> positions;  // of the source: [measurement][3]
  bool cartesian = false;        // else azimuth and elevation in degrees, and metres

  // Throws Error unless the sizes agree and every value is finite.
  void validate() const;

  // The others need a valid file.
  [[nodiscard]] Vec3 position_m(int measurement) const noexcept;
  [[nodiscard]] float delay_samples(int measurement, int receiver) const noexcept;
  [[nodiscard]] std::span<const float> response(int measurement, int receiver) const noexcept;
};

}  // namespace bearing
