// A shoebox room: mirror images of the source for the early reflections, then random arrivals of
// the same density and energy from all around.
#pragma once

#include <cstdint>
#include <vector>

#include "tools/lab/simulate/receiver.h"

namespace bearing::sim {

// How many directions stand for a diffuse field: about twice the harmonics of the highest order.
inline constexpr int kDiffuseDirections = 120;

struct Room {
  Vec3 size_m{6, 5, 3};
  std::vector<float> rt60_s{0.4f};      // by octave from 125 Hz; the last holds for those above
  Vec3 listener_m{-0.4f, -0.3f, 0.1f};  // from the centre

  // The position is relative to the listener.
  [[nodiscard]] bool contains(Vec3 position_m) const noexcept;
};

// The impulse response of the walls alone, for a source at `source_m` from the listener. The
// direct sound, which is left out, would arrive at frame 0 with a gain of 1.
Audio reflections(const Room& room, Vec3 source_m, const Receiver& receiver, std::uint64_t seed);

}  // namespace bearing::sim
