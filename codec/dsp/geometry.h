// Directions and rotations. Axes throughout the project: x front, y left, z up. Azimuth turns
// from the front to the left, and elevation rises from the horizon.
#pragma once

#include <cmath>
#include <numbers>
#include <vector>

namespace bearing {

inline constexpr float kPi = std::numbers::pi_v<float>;
inline constexpr float kSpeedOfSound = 343.0f;  // m/s

constexpr float radians(float angle_deg) { return angle_deg * (kPi / 180); }
constexpr float degrees(float angle_rad) { return angle_rad * (180 / kPi); }

struct Vec3 {
  float x = 0, y = 0, z = 0;

  friend constexpr Vec3 operator+(Vec3 a, Vec3 b) { return {a.x + b.x, a.y + b.y, a.z + b.z}; }
  friend constexpr Vec3 operator-(Vec3 a, Vec3 b) { return {a.x - b.x, a.y - b.y, a.z - b.z}; }
  friend constexpr Vec3 operator*(float k, Vec3 a) { return {k * a.x, k * a.y, k * a.z}; }
  friend constexpr bool operator==(Vec3, Vec3) = default;
};

constexpr float dot(Vec3 a, Vec3 b) { return a.x * b.x + a.y * b.y + a.z * b.z; }
constexpr Vec3 cross(Vec3 a, Vec3 b) {
  return {a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}
inline float length(Vec3 a) { return std::sqrt(dot(a, a)); }

// The zero vector becomes the front.
Vec3 normalized(Vec3 a) noexcept;

Vec3 direction_from(float azimuth_deg, float elevation_deg) noexcept;
float azimuth_deg(Vec3 direction) noexcept;  // -180 to 180
float elevation_deg(Vec3 direction) noexcept;
float angle_between_deg(Vec3 a, Vec3 b) noexcept;

// Nearly uniform directions, for integrating over the sphere with equal weights.
std::vector<Vec3> fibonacci_sphere(int count);

// A rotation, as a unit quaternion.
struct Quaternion {
  float w = 1, x = 0, y = 0, z = 0;

  // A head that turns left by `yaw_deg`, then lifts its nose, then lowers its right ear.
  static Quaternion from_head_angles(float yaw_deg, float pitch_deg, float roll_deg) noexcept;

  [[nodiscard]] Quaternion inverse() const noexcept { return {w, -x, -y, -z}; }
  [[nodiscard]] Vec3 rotate(Vec3 v) const noexcept;

  // `a * b` applies b first.
  friend Quaternion operator*(Quaternion a, Quaternion b) noexcept;
  friend constexpr bool operator==(Quaternion, Quaternion) = default;
};

}  // namespace bearing
