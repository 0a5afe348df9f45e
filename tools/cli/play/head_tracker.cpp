#include "tools/cli/play/head_tracker.h"

#include <algorithm>

namespace bearing {
namespace {

using Numbers = std::span<const float>;

constexpr float kMaxPositionM = 1000;

// Rz(yaw) Ry(pitch) Rx(roll), in which a positive pitch lowers the nose.
Quaternion right_handed(Numbers a) { return Quaternion::from_head_angles(a[0], -a[1], a[2]); }
Quaternion head_angles(Numbers a) { return Quaternion::from_head_angles(a[0], a[1], a[2]); }
Quaternion wxyz(Numbers q) { return {q[0], q[1], q[2], q[3]}; }

// The inverse of head_angles().
std::array<float, 3> angles_of(Quaternion head) {
  const Vec3 nose = head.rotate({1, 0, 0});
  const float yaw_deg = azimuth_deg(nose);
  const float pitch_deg = elevation_deg(nose);
  const Quaternion level = Quaternion::from_head_angles(yaw_deg, pitch_deg, 0);
  const Vec3 left_ear = (level.inverse() * head).rotate({0, 1, 0});
  return {yaw_deg, pitch_deg, degrees(std::atan2(left_ear.z, left_ear.y))};
}

// What follows a dialect's prefix, and what its numbers are: perhaps a position, and then some of
// the angles or of the quaternion.
struct Form {
  std::string_view name;
  std::size_t position, angles, quaternion;  // how many numbers of each
  int first = 0;                             // the angle or part that they start at
};

// clang-format off
constexpr std::array<Form, 14> kForms = {{
    {"ypr", 0, 3, 0}, {"yaw", 0, 1, 0, 0}, {"pitch", 0, 1, 0, 1}, {"roll", 0, 1, 0, 2},
    {"quaternion", 0, 0, 4}, {"quaternions", 0, 0, 4}, {"quat", 0, 0, 4},
    {"qw", 0, 0, 1, 0}, {"qx", 0, 0, 1, 1}, {"qy", 0, 0, 1, 2}, {"qz", 0, 0, 1, 3},
    {"xyz", 3, 0, 0}, {"xyzypr", 3, 3, 0}, {"xyzquat", 3, 0, 4}}};
// clang-format on

}  // namespace

// The addresses that share a prefix, and how their numbers give the head.
struct HeadTracker::Dialect {
  enum class Position { none, metres, adm };

  std::string_view name, prefix;
  Quaternion (*from_angles)(Numbers);
  Quaternion (*from_quaternion)(Numbers);
  Position position;
};

const HeadTracker::Dialect* HeadTracker::dialect_of(std::string_view address) {
  using enum Dialect::Position;
  static constexpr std::array<Dialect, 4> kDialects = {{
      {"bearing", "/bearing/", head_angles, wxyz, metres},
      {"ADM-OSC", "/adm/lis/", head_angles, nullptr, adm},
      // IEM turns the scene, not the head.
      {"IEM", "/scenerotator/", [](Numbers a) { return right_handed(a).inverse(); },
       [](Numbers q) { return wxyz(q).inverse(); }, none},
      // SPARTA's angles are the head's, but its quaternion turns the scene, with x and z swapped.
      {"SPARTA", "/", right_handed,
       [](Numbers q) {
         return Quaternion{q[0], q[3], q[2], q[1]}.inverse();
       },
       metres},
  }};
  const auto* dialect = std::ranges::find_if(
      kDialects, [&](const Dialect& candidate) { return address.starts_with(candidate.prefix); });
  return dialect != kDialects.end() ? dialect : nullptr;
}

void HeadTracker::receive(std::span<char> packet) {
  if (!parse_osc(packet, [this](const OscMessage& message) { handle(message); })) {
    report(Fault::packet, "a packet is not OSC: " + in_quotes({packet.data(), packet.size()}));
  }
}

void HeadTracker::handle(const OscMessage& message) {
  const std::string address = lower_case(message.address);
  const Dialect* dialect = dialect_of(address);
  const std::string name = dialect ? address.substr(dialect->prefix.size()) : "";
  if (name == "recentre" || name == "recenter") {
    centre_ = head_;
    return;
  }
  const auto* form = std::ranges::find(kForms, name, &Form::name);
  if (form == kForms.end() || (form->quaternion > 0 && !dialect->from_quaternion) ||
      (form->position > 0 && dialect->position == Dialect::Position::none)) {
    return report(Fault::address, "the address " + in_quotes(message.address) +
                                      " is unknown; \"bearing play --help\" lists those that work");
  }
  const std::size_t count = form->position + form->angles + form->quaternion;
  if (message.types.size() != count || message.numbers.size() != count) {
    return report(Fault::arguments, in_quotes(message.address) + " takes " + std::to_string(count) +
                                        (count == 1 ? " finite number" : " finite numbers") +
                                        ", and came with the types " + in_quotes(message.types));
  }

  if (form->position > 0) move(*dialect, message);
  const Numbers numbers = message.numbers.subspan(form->position);
  if (form->angles > 0) {
    std::ranges::copy(numbers, angles_deg_.begin() + form->first);
    turn(*dialect, dialect->from_angles(angles_deg_));
  } else if (form->quaternion > 0) {
    std::ranges::copy(numbers, quaternion_.begin() + form->first);
    const auto [w, x, y, z] = quaternion_;
    if (std::isnormal(w * w + x * x + y * y + z * z)) {
      turn(*dialect, dialect->from_quaternion(quaternion_));
    } else if (form->quaternion == 4) {  // part by part, it may pass through zero
      report(Fault::range, "the quaternion of " + in_quotes(message.address) + " is no rotation");
    }
  }
}

// ADM-OSC has x to the right and y to the front, from -1 to 1.
void HeadTracker::move(const Dialect& dialect, const OscMessage& message) {
  const bool adm = dialect.position == Dialect::Position::adm;
  const float limit = adm ? 1 : kMaxPositionM;
  std::array<float, 3> p{};
  std::ranges::transform(message.numbers.first(3), p.begin(),
                         [&](float value) { return std::clamp(value, -limit, limit); });
  if (!std::ranges::equal(p, message.numbers.first(3))) {
    report(Fault::range, "the position of " + in_quotes(message.address) + " is cut to " +
                             (adm ? "-1 to 1, since it is normalised and not in metres" : "1 km"));
  }
  head_.position_m = adm ? settings_.unit_m * Vec3{p[1], -p[0], p[2]} : Vec3{p[0], p[1], p[2]};
}

void HeadTracker::turn(const Dialect& dialect, Quaternion head) {
  if (turned_by_ != nullptr && turned_by_ != &dialect) {
    report(Fault::rival, "both " + std::string(turned_by_->name) + " and " +
                             std::string(dialect.name) +
                             " messages turn the head; the latest wins");
  }
  turned_by_ = &dialect;
  std::array<float, 3> angles = angles_of(sanitized({.orientation = head}).orientation);
  for (size_t axis = 0; axis < angles.size(); ++axis) {
    if (settings_.invert[axis]) angles[axis] = -angles[axis];
  }
  head_.orientation = head_angles(angles);
  if (settings_.recentre && !centre_) centre_ = head_;
}

void HeadTracker::report(Fault fault, const std::string& cause) {
  if (reported_[static_cast<int>(fault)]) return;
  reported_.set(static_cast<int>(fault));
  warn_("OSC: " + cause);
}

Pose HeadTracker::pose(const Pose& origin) const {
  const Pose centre = centre_.value_or(Pose{});
  const Quaternion to_scene = sanitized(origin).orientation * centre.orientation.inverse();
  return {to_scene * head_.orientation,
          origin.position_m + to_scene.rotate(head_.position_m - centre.position_m)};
}

}  // namespace bearing
