#include "tools/audio/adm/position.h"

#include <algorithm>
#include <cmath>

namespace bearing::adm {
namespace {

constexpr float kFrontCornerDeg = 30, kTopFrontCornerDeg = 45, kTopLayerDeg = 30;

// Maps 0 to 90 degrees onto itself in two straight pieces, which take 45 to `middle_deg`.
float bend(float angle_deg, float middle_deg) {
  return angle_deg <= 45 ? angle_deg / 45 * middle_deg
                         : std::lerp(middle_deg, 90.0f, angle_deg / 45 - 1);
}

}  // namespace

Position Position::towards(Vec3 direction) noexcept {
  return {false, bearing::azimuth_deg(direction), bearing::elevation_deg(direction), {}};
}

Position Position::polar(float rear_corner_deg) const noexcept {
  if (!cartesian) return *this;
  const auto [front, left, up] = in_room;
  const float rise_deg =
      degrees(std::atan2(std::abs(up), std::max(std::abs(front), std::abs(left))));
  const float front_corner_deg =
      std::lerp(kFrontCornerDeg, kTopFrontCornerDeg, std::min(rise_deg / 45, 1.0f));
  const float off_axis_deg = degrees(std::atan2(std::abs(left), std::abs(front)));
  const float turn_deg = front >= 0 ? bend(off_axis_deg, front_corner_deg)
                                    : 180 - bend(off_axis_deg, 180 - rear_corner_deg);
  return {
      false, std::copysign(turn_deg, left), std::copysign(bend(rise_deg, kTopLayerDeg), up), {}};
}

Vec3 Position::direction(float rear_corner_deg) const noexcept {
  const Position angles = polar(rear_corner_deg);
  return direction_from(angles.azimuth_deg, angles.elevation_deg);
}

Position Position::moved_by(const Position& offset) const noexcept {
  return {cartesian, azimuth_deg + offset.azimuth_deg, elevation_deg + offset.elevation_deg,
          in_room + offset.in_room};
}

Position between(const Position& from, const Position& to, float share) noexcept {
  if (from.cartesian && to.cartesian) {
    return {true, 0, 0, from.in_room + share * (to.in_room - from.in_room)};
  }
  const Position start = from.polar(), end = to.polar();
  const float turn_deg = std::remainder(end.azimuth_deg - start.azimuth_deg, 360.0f);
  return {false,
          start.azimuth_deg + share * turn_deg,
          std::lerp(start.elevation_deg, end.elevation_deg, share),
          {}};
}

}  // namespace bearing::adm
