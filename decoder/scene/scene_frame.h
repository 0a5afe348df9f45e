#pragma once

#include <array>

#include "codec/dsp/geometry.h"
#include "codec/dsp/spectrum.h"
#include "codec/format/config.h"

namespace bearing {

// The plane waves of one band. Source i is column i of SceneFrame::sources.
struct BandSources {
  int count = 0;
  std::array<Vec3, kMaxSlots> directions{};
  std::array<bool, kMaxSlots> partly_in_bed{};  // the rest of the same wave is there
};

// One hop of a decoded scene, before any output is chosen. The sound field is the sum of the
// plane waves and the bed. Bins above the last band are zero in both.
struct SceneFrame {
  explicit SceneFrame(const StreamConfig& config);

  std::array<BandSources, kBands> bands{};
  Spectrum sources;    // the pressure of each plane wave at the centre
  Spectrum bed;        // the ambience, in N3D at the scene's order
  Spectrum transport;  // as received: the slots, then head-locked left and right if present
};

}  // namespace bearing
