// The pose and the edit, as a user states them. All of these throw Error.
#pragma once

#include <array>
#include <string>
#include <string_view>

#include "decoder/render/listener.h"
#include "tools/load/pose_track.h"

namespace bearing {

struct ListenerOptions {
  float yaw_deg = 0, pitch_deg = 0, roll_deg = 0;
  Quaternion quaternion{};  // the angles turn the head on from it
  Vec3 position_m{};
  std::string pose_file{};  // the track is relative to all of the above
  Edit edit{};

  [[nodiscard]] Pose pose() const noexcept;
  [[nodiscard]] PoseTrack pose_track(const Warn& warn = {}) const;
};

Vec3 parse_position(std::string_view text);          // "X,Y,Z"
Quaternion parse_quaternion(std::string_view text);  // "W,X,Y,Z"

// "B" for all bands, then any number of ",HZ:B" for the bands from there up.
std::array<float, kBands> parse_balance(std::string_view text);

// "AZIMUTH,ELEVATION,RADIUS,DB", where the gain may be "mute".
void add_cone(Edit& edit, std::string_view text);

}  // namespace bearing
