// Impulse responses in SOFA files (AES69), for heads and for microphone arrays.
#pragma once

#include <optional>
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

  // The next two need a valid file.
  [[nodiscard]] Vec3 position_m(int measurement) const noexcept;
  [[nodiscard]] float delay_samples(int measurement, int receiver) const noexcept;
};

// Reads the bytes of a file with libmysofa, and does not validate them. Gives nothing for HDF5
// that libmysofa cannot read, whether damaged or only unusual, such as responses in 32-bit floats.
// Throws Error if the bytes are not HDF5 at all.
std::optional<Sofa> parse_sofa(std::span<const char> bytes);

}  // namespace bearing
