#include "tools/load/listener_options.h"

#include <algorithm>
#include <cmath>
#include <vector>

#include "codec/base/error.h"

namespace bearing {
namespace {

float number_within(std::string_view text, double min, double max, const std::string& what) {
  const std::optional<double> value = parse_number(trim(text));
  if (!value || *value < min || *value > max) {
    throw Error(what + " must be a number from " + format_number(min, 0) + " to " +
                format_number(max, 0) + ", not " + in_quotes(text));
  }
  return static_cast<float>(*value);
}

std::vector<std::string_view> fields(std::string_view text, const std::string& form) {
  std::vector<std::string_view> parts = split(text, ',');
  if (parts.size() != split(form, ',').size()) throw Error(in_quotes(text) + " is not " + form);
  return parts;
}

}  // namespace

Pose ListenerOptions::pose() const noexcept {
  return sanitized(
      {quaternion * Quaternion::from_head_angles(yaw_deg, pitch_deg, roll_deg), position_m});
}

PoseTrack ListenerOptions::pose_track(const Warn& warn) const {
  return pose_file.empty() ? PoseTrack(pose()) : PoseTrack(read_text(pose_file, warn), pose());
}

Vec3 parse_position(std::string_view text) {
  const std::vector<std::string_view> parts = fields(text, "X,Y,Z");
  const auto metres = [&](int i) { return number_within(parts[i], -1000, 1000, "a coordinate"); };
  return {metres(0), metres(1), metres(2)};
}

Quaternion parse_quaternion(std::string_view text) {
  const std::vector<std::string_view> parts = fields(text, "W,X,Y,Z");
  const auto part = [&](int i) { return number_within(parts[i], -1, 1, "a quaternion's part"); };
  const Quaternion quaternion{part(0), part(1), part(2), part(3)};
  if (quaternion == Quaternion{0, 0, 0, 0}) throw Error("a quaternion cannot be all zeros");
  return quaternion;
}

std::array<float, kBands> parse_balance(std::string_view text) {
  std::array<float, kBands> balance{};
  float last_hz = -1;
  for (const std::string_view step : split(text, ',')) {
    const std::size_t colon = step.find(':');
    const bool whole = colon == std::string_view::npos;
    const float hz = whole ? 0 : number_within(step.substr(0, colon), 0, 24000, "a frequency");
    if (hz <= last_hz) throw Error("a balance is B, then HZ:B for rising frequencies");
    last_hz = hz;
    const float value = number_within(whole ? step : step.substr(colon + 1), -1, 1, "a balance");
    for (int band = 0; band < kBands; ++band) {
      const int centre_hz = (kBandEdgesHz[band] + kBandEdgesHz[band + 1]) / 2;
      if (static_cast<float>(centre_hz) >= hz) balance[band] = value;
    }
  }
  return balance;
}

void add_cone(Edit& edit, std::string_view text) {
  if (edit.cone_count == kMaxCones) {
    throw Error("there can be at most " + std::to_string(kMaxCones) + " cones");
  }
  const std::vector<std::string_view> parts = fields(text, "AZIMUTH,ELEVATION,RADIUS,DB");
  const bool mute = lower_case(trim(parts[3])) == "mute";
  const Cone cone{
      direction_from(number_within(parts[0], -360, 360, "the azimuth"),
                     number_within(parts[1], -90, 90, "the elevation")),
      number_within(parts[2], 0, 180, "the radius"),
      mute ? 0 : std::pow(10.0f, number_within(parts[3], -120, 40, "the gain in dB") / 20)};
  edit.cones[edit.cone_count++] = cone;
}

}  // namespace bearing
