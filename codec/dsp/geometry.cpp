#include "codec/dsp/geometry.h"

namespace bearing {

Vec3 normalized(Vec3 a) noexcept {
  const float size = length(a);
  return size > 0 ? (1 / size) * a : Vec3{1, 0, 0};
}

Vec3 direction_from(float azimuth_deg, float elevation_deg) noexcept {
  const float azimuth = radians(azimuth_deg);
  const float elevation = radians(elevation_deg);
  return {std::cos(elevation) * std::cos(azimuth), std::cos(elevation) * std::sin(azimuth),
          std::sin(elevation)};
}

float azimuth_deg(Vec3 direction) noexcept { return degrees(std::atan2(direction.y, direction.x)); }

float elevation_deg(Vec3 direction) noexcept {
  return degrees(std::atan2(direction.z, std::hypot(direction.x, direction.y)));
}

float angle_between_deg(Vec3 a, Vec3 b) noexcept {
  return degrees(std::atan2(length(cross(a, b)), dot(a, b)));
}

std::vector<Vec3> fibonacci_sphere(int count) {
  const double golden_angle_deg = 180 * (3 - std::sqrt(5.0));
  std::vector<Vec3> directions(count);
  for (int i = 0; i < count; ++i) {
    const auto height = static_cast<float>(1 - (2.0 * i + 1) / count);
    const auto azimuth = static_cast<float>(std::fmod(i * golden_angle_deg, 360));
    directions[i] = direction_from(azimuth, degrees(std::asin(height)));
  }
  return directions;
}

Quaternion Quaternion::from_head_angles(float yaw_deg, float pitch_deg, float roll_deg) noexcept {
  const float yaw = radians(yaw_deg) / 2;
  const float pitch = -radians(pitch_deg) / 2;  // a right-handed turn about y lowers the nose
  const float roll = radians(roll_deg) / 2;
  return Quaternion{std::cos(yaw), 0, 0, std::sin(yaw)} *
         Quaternion{std::cos(pitch), 0, std::sin(pitch), 0} *
         Quaternion{std::cos(roll), std::sin(roll), 0, 0};
}

Vec3 Quaternion::rotate(Vec3 v) const noexcept {
  const Vec3 axis{x, y, z};
  const Vec3 twice = 2 * cross(axis, v);
  return v + w * twice + cross(axis, twice);
}

Quaternion operator*(Quaternion a, Quaternion b) noexcept {
  return {
      a.w * b.w - a.x * b.x - a.y * b.y - a.z * b.z, a.w * b.x + a.x * b.w + a.y * b.z - a.z * b.y,
      a.w * b.y - a.x * b.z + a.y * b.w + a.z * b.x, a.w * b.z + a.x * b.y - a.y * b.x + a.z * b.w};
}

}  // namespace bearing
