// The simulator: sources in a free field or a room, heard by a receiver. Every receiver of one
// scene hears the same sound field.
#pragma once

#include <optional>
#include <vector>

#include "tools/lab/simulate/receiver.h"
#include "tools/lab/simulate/room.h"
#include "tools/lab/simulate/sounds.h"

namespace bearing::sim {

// Seen from the listener.
struct Place {
  float azimuth_deg = 0, elevation_deg = 0, distance_m = 1;

  [[nodiscard]] Vec3 direction() const noexcept {
    return direction_from(azimuth_deg, elevation_deg);
  }
  [[nodiscard]] Vec3 position_m() const noexcept { return distance_m * direction(); }
};

struct Source {
  Sound sound = Sound::noise;
  Place place{};
  std::optional<Place> end{};  // if it moves: each coordinate changes evenly while it sounds
  bool diffuse = false;        // from all around, wherever `place` and the walls are
  float level_db = -20;        // RMS of the direct sound at the listener, when at `place`
  float start_s = 0;
  std::optional<float> stop_s{};
  float tone_hz = 1000;
  std::vector<float> samples{};  // if there are any, they loop in place of `sound`
};

struct Scene {
  float duration_s = 2;
  std::vector<Source> sources{};
  std::optional<Room> room{};
  std::uint64_t seed = 1;
};

bool stays_inside(const Source& source, const Room& room);

// Direct sound arrives without delay. Throws Error if a source is outside the room.
Audio simulate(const Scene& scene, const Receiver& receiver);

// One signal from one direction, as it is.
Audio plane_wave(std::vector<float> samples, Vec3 direction, const Receiver& receiver);

}  // namespace bearing::sim
