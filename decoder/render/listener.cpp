#include "decoder/render/listener.h"

#include <algorithm>
#include <cmath>

namespace bearing {
namespace {

// Walking up to a source raises it by at most 12 dB.
constexpr float kMaxApproachGain = 4;

float cone_gain(const Cone& cone, Vec3 direction) noexcept {
  const float beyond_deg = angle_between_deg(cone.axis, direction) - cone.radius_deg;
  const float outside = std::clamp(beyond_deg / kConeFadeDeg, 0.0f, 1.0f);
  return std::lerp(cone.gain, 1.0f, outside * outside * (3 - 2 * outside));
}

}  // namespace

float Edit::direct_gain(int band) const noexcept {
  return std::clamp(1 + balance[band], 0.0f, 1.0f);
}

float Edit::ambient_gain(int band) const noexcept {
  return std::clamp(1 - balance[band], 0.0f, 1.0f);
}

Pose sanitized(const Pose& pose) noexcept {
  const auto [w, x, y, z] = pose.orientation;
  const float size = std::sqrt(w * w + x * x + y * y + z * z);
  Pose clean;
  if (std::isnormal(size)) clean.orientation = {w / size, x / size, y / size, z / size};
  if (std::isfinite(length(pose.position_m))) clean.position_m = pose.position_m;
  return clean;
}

Arrival arrival(Vec3 direction, const Pose& pose, const Edit& edit) noexcept {
  float gain = 1;
  for (int i = 0; i < edit.cone_count; ++i) gain *= cone_gain(edit.cones[i], direction);
  if (pose.position_m != Vec3{}) {
    const Vec3 path = edit.source_distance_m * direction - pose.position_m;
    const float distance_m = length(path);
    gain *= distance_m * kMaxApproachGain > edit.source_distance_m
                ? edit.source_distance_m / distance_m
                : kMaxApproachGain;
    direction = normalized(path);
  }
  return {pose.orientation.inverse().rotate(direction), gain};
}

}  // namespace bearing
