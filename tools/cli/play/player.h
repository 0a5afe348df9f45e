#pragma once

#include <functional>
#include <limits>
#include <optional>
#include <string>

#include "decoder/render/controls.h"
#include "tools/cli/play/head_tracker.h"
#include "tools/cli/play/osc.h"
#include "tools/cli/play/sound_card.h"
#include "tools/load/pose_track.h"

namespace bearing {

struct PlayerSettings {
  std::string device{};
  int latency_ms = 20;
  int64_t start = 0, end = std::numeric_limits<int64_t>::max();  // the frames that are heard
  std::optional<int> osc_port{};
  std::string osc_address = "127.0.0.1";
  TrackerSettings tracker{};
};

// Feeds the sound card in short pieces, and sets the pose before each.
class Player {
 public:
  // Fills a buffer with interleaved frames, and returns how many. 0 is the end.
  using Read = std::function<size_t(std::span<float>)>;

  // A tracker moves the head on from where the track has it. Throws Error.
  Player(const PlayerSettings& settings, PoseTrack track);

  [[nodiscard]] std::optional<int> osc_port() const;

  // Plays what `read` gives, whose first frame is at `position`. Returns whether more is wanted.
  bool play(const Read& read, int channels, int64_t position, Controls& controls);

  // Waits until all has been heard.
  void finish();

 private:
  PlayerSettings settings_;
  PoseTrack track_;
  HeadTracker tracker_;
  std::optional<OscSocket> socket_;
  std::optional<SoundCard> card_;
};

}  // namespace bearing
