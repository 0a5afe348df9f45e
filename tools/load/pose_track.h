#pragma once

#include <vector>

#include "decoder/render/listener.h"
#include "tools/text/text.h"

namespace bearing {

// A head that moves. Between two rows it turns the short way at an even pace; before the first
// and after the last it holds still.
class PoseTrack {
 public:
  explicit PoseTrack(const Pose& still = {}) : keys_{{0, still}} {}

  // Rows of time and pose, as docs/outputs.md has them. The track is relative to `origin`.
  // Warns through `text` of what it passes over or has to guess. Throws Error.
  explicit PoseTrack(const Text& text, const Pose& origin = {});

  [[nodiscard]] Pose at(double time_s) const noexcept;
  [[nodiscard]] bool moves() const noexcept { return keys_.size() > 1; }

  // Warns if the track hardly meets a sound of this length, as when its times have another unit.
  void compare_with(double sound_s) const;

 private:
  struct Key {
    double time_s;
    Pose pose;
  };

  Text file_;  // without its content
  std::vector<Key> keys_;
};

}  // namespace bearing
