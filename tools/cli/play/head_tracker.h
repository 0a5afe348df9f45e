#pragma once

#include <array>
#include <optional>
#include <span>
#include <string_view>

#include "decoder/render/listener.h"

namespace bearing {

struct TrackerSettings {
  std::array<bool, 3> invert{};  // the head's yaw, pitch and roll
  bool recentre = false;         // the first orientation that arrives faces the front
};

// Follows the head through the OSC messages of bearing, ADM-OSC, SPARTA and IEM, each with its own
// signs (docs/players.md).
class HeadTracker {
 public:
  explicit HeadTracker(const TrackerSettings& settings = {}) : settings_(settings) {}

  // Whether the message is one that it knows.
  bool handle(std::string_view address, std::span<const float> numbers);

  // The head of a listener who would have `origin` without a tracker.
  [[nodiscard]] Pose pose(const Pose& origin = {}) const;

 private:
  void turn(Quaternion head);

  TrackerSettings settings_;
  std::array<float, 3> angles_deg_{};  // as sent, since they may come one at a time
  Pose head_;
  std::optional<Pose> centre_;
};

}  // namespace bearing
