#pragma once

#include <vector>

#include "decoder/render/listener.h"
#include "tools/io/text.h"

namespace bearing {

// A head that moves. Between two rows it turns the short way at an even pace; before the first
// and after the last it holds still.
class PoseTrack {
 public:
  explicit PoseTrack(const Pose& still = {}) : keys_{{0, still}} {}

  // Rows of time and pose, as docs/outputs.md has them. The track is relative to `origin`.
  // Throws Error.
  explicit PoseTrack(const Text& text, const Pose& origin = {});

  [[nodiscard]] Pose at(double time_s) const noexcept;
  [[nodiscard]] bool moves() const noexcept { return keys_.size() > 1; }

 private:
  struct Key {
    double time_s;
    Pose pose;
  };

  std::vector<Key> keys_;
};

}  // namespace bearing
