// Where the sound of a scene is, for pictures of it.
#pragma once

#include <array>

#include "decoder/scene/scene_frame.h"

namespace bearing {

// A-weighted, on a scale of its own.
struct BandEnergy {
  struct Wave {
    Vec3 direction;
    float energy = 0;
  };

  // The plane waves, and then the bed's net flow of energy as one more.
  int count = 0;
  std::array<Wave, kMaxSlots + 1> waves{};

  float diffuse = 0;  // the rest of the bed
};

BandEnergy band_energy(const SceneFrame& frame, Framing framing, int band) noexcept;

}  // namespace bearing
