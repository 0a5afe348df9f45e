#include "tools/cli/play/head_tracker.h"

#include <algorithm>

namespace bearing {
namespace {

using Numbers = std::span<const float>;

// Rz(yaw) Ry(pitch) Rx(roll), in which a positive pitch lowers the nose.
Quaternion right_handed(Numbers a) { return Quaternion::from_head_angles(a[0], -a[1], a[2]); }
Quaternion head_angles(Numbers a) { return Quaternion::from_head_angles(a[0], a[1], a[2]); }
Quaternion wxyz(Numbers q) { return {q[0], q[1], q[2], q[3]}; }

// The addresses that share a prefix, and how their numbers give the head.
struct Dialect {
  std::string_view prefix;
  Quaternion (*from_angles)(Numbers);
  Quaternion (*from_quaternion)(Numbers);
  Vec3 (*from_position)(Numbers);
};

constexpr std::array<Dialect, 4> kDialects = {{
    {"/bearing/", head_angles, wxyz,
     [](Numbers p) {
       return Vec3{p[0], p[1], p[2]};
     }},
    // ADM-OSC has x to the right and y to the front.
    {"/adm/lis/", head_angles, nullptr,
     [](Numbers p) {
       return Vec3{p[1], -p[0], p[2]};
     }},
    // IEM turns the scene, not the head.
    {"/SceneRotator/", [](Numbers a) { return right_handed(a).inverse(); },
     [](Numbers q) { return wxyz(q).inverse(); }, nullptr},
    // SPARTA's quaternion has x and z swapped.
    {"/", right_handed,
     [](Numbers q) {
       return Quaternion{q[0], q[3], q[2], q[1]};
     },
     nullptr},
}};

constexpr std::array<std::string_view, 3> kAxes = {"yaw", "pitch", "roll"};

// The inverse of head_angles().
std::array<float, 3> angles_of(Quaternion head) {
  const Vec3 nose = head.rotate({1, 0, 0});
  const float yaw_deg = azimuth_deg(nose);
  const float pitch_deg = elevation_deg(nose);
  const Quaternion level = Quaternion::from_head_angles(yaw_deg, pitch_deg, 0);
  const Vec3 left_ear = (level.inverse() * head).rotate({0, 1, 0});
  return {yaw_deg, pitch_deg, degrees(std::atan2(left_ear.z, left_ear.y))};
}

}  // namespace

bool HeadTracker::handle(std::string_view address, Numbers numbers) {
  const auto* dialect = std::ranges::find_if(
      kDialects, [&](const Dialect& candidate) { return address.starts_with(candidate.prefix); });
  if (dialect == kDialects.end()) return false;
  const std::string_view name = address.substr(dialect->prefix.size());
  const auto* axis = std::ranges::find(kAxes, name);

  if (name == "ypr" && numbers.size() == 3) {
    std::ranges::copy(numbers, angles_deg_.begin());
    turn(dialect->from_angles(angles_deg_));
  } else if (axis != kAxes.end() && numbers.size() == 1) {
    angles_deg_[axis - kAxes.begin()] = numbers[0];
    turn(dialect->from_angles(angles_deg_));
  } else if ((name == "quaternion" || name == "quaternions") && numbers.size() == 4 &&
             dialect->from_quaternion != nullptr) {
    turn(dialect->from_quaternion(numbers));
  } else if (name == "xyz" && numbers.size() == 3 && dialect->from_position != nullptr) {
    head_.position_m = dialect->from_position(numbers);
  } else if (name == "recentre" || name == "recenter") {
    centre_ = head_;
  } else {
    return false;
  }
  return true;
}

void HeadTracker::turn(Quaternion head) {
  std::array<float, 3> angles = angles_of(sanitized({.orientation = head}).orientation);
  for (size_t axis = 0; axis < angles.size(); ++axis) {
    if (settings_.invert[axis]) angles[axis] = -angles[axis];
  }
  head_.orientation = head_angles(angles);
  if (settings_.recentre && !centre_) centre_ = head_;
}

Pose HeadTracker::pose(const Pose& origin) const {
  const Pose centre = centre_.value_or(Pose{});
  const Quaternion to_scene = sanitized(origin).orientation * centre.orientation.inverse();
  return {to_scene * head_.orientation,
          origin.position_m + to_scene.rotate(head_.position_m - centre.position_m)};
}

}  // namespace bearing
