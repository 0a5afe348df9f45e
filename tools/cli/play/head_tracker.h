#pragma once

#include <array>
#include <bitset>
#include <optional>
#include <span>
#include <string_view>

#include "decoder/render/listener.h"
#include "tools/cli/play/osc.h"
#include "tools/text/text.h"

namespace bearing {

struct TrackerSettings {
  std::array<bool, 3> invert{};             // the head's yaw, pitch and roll
  bool recentre = false;                    // the first orientation that arrives faces the front
  float unit_m = Edit().source_distance_m;  // what a normalised position of 1 stands for
};

// Follows the head through the OSC messages of bearing, ADM-OSC, SPARTA and IEM, each with its own
// signs and units (docs/players.md). Of what it cannot follow, it warns once for each cause.
class HeadTracker {
 public:
  HeadTracker(const TrackerSettings& settings, Warn warn)
      : settings_(settings), warn_(std::move(warn)) {}

  void receive(std::span<char> packet);

  // The head of a listener who would have `origin` without a tracker.
  [[nodiscard]] Pose pose(const Pose& origin = {}) const;

 private:
  struct Dialect;
  enum class Fault { packet, address, arguments, range, rival, count };

  static const Dialect* dialect_of(std::string_view address);

  void handle(const OscMessage& message);
  void move(const Dialect& dialect, const OscMessage& message);
  void turn(const Dialect& dialect, Quaternion head);
  void report(Fault fault, const std::string& cause);

  TrackerSettings settings_;
  Warn warn_;
  std::bitset<static_cast<int>(Fault::count)> reported_;

  // As sent, since they may come one at a time.
  std::array<float, 3> angles_deg_{};
  std::array<float, 4> quaternion_{1, 0, 0, 0};

  const Dialect* turned_by_ = nullptr;
  Pose head_;
  std::optional<Pose> centre_;
};

}  // namespace bearing
