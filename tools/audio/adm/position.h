#pragma once

#include "codec/dsp/geometry.h"

namespace bearing::adm {

// The azimuth of the room's rear corners: the rear loudspeakers of 7.1, or the surrounds of 5.1.
inline constexpr float kRearCornerDeg = 135, kSurroundCornerDeg = 110;

// Polar, or Cartesian: in a room that reaches from -1 to 1, on our own axes.
struct Position {
  bool cartesian = false;
  float azimuth_deg = 0, elevation_deg = 0;
  Vec3 in_room;

  static Position towards(Vec3 direction) noexcept;

  // The corners and the middles of the walls are where the loudspeakers of 7.1.4 stand.
  [[nodiscard]] Position polar(float rear_corner_deg = kRearCornerDeg) const noexcept;
  [[nodiscard]] Vec3 direction(float rear_corner_deg = kRearCornerDeg) const noexcept;

  // Each kind of position takes the coordinates of its own kind.
  [[nodiscard]] Position moved_by(const Position& offset) const noexcept;
};

// A `share` of the way: on a straight line through the room, or else evenly in both angles, and the
// shorter way round.
Position between(const Position& from, const Position& to, float share) noexcept;

}  // namespace bearing::adm
