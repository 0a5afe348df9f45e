#pragma once

#include <string>
#include <vector>

#include "codec/geometry.h"
#include "tools/measure/audio.h"

namespace bearing {

// A head's impulse responses at 48 kHz, as measured.
struct Hrirs {
  std::vector<Vec3> directions;
  std::vector<Audio> responses;  // left and right, one for each direction

  [[nodiscard]] int nearest(Vec3 direction) const noexcept;
};

Hrirs load_hrirs(const std::string& path = "/usr/share/libmysofa/default.sofa");

}  // namespace bearing
