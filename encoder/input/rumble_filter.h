#pragma once

#include <span>
#include <vector>

#include "codec/dsp/butterworth.h"

namespace bearing {

// Removes offsets and wind below 20 Hz. Nobody hears them, but Opus's noise and each change of a
// beam would turn them into thumps. The filter delays the deepest bass, so it stays off until they
// are found to outweigh the bass, and is then on for the rest of the stream.
class RumbleFilter {
 public:
  // It takes the first `channels` of each frame of `width`.
  RumbleFilter(int channels, int width);

  // In place, on one block. Only the last may be shorter.
  void process(std::span<float> samples) noexcept;

 private:
  bool finds_rumble(std::span<const float> samples) noexcept;

  int width_;
  Butterworth filter_;
  bool is_on_ = false, is_first_ = true;

  // Of the window in hand, by channel: the mean so far, and the sums over one step of it.
  std::vector<float> means_, sums_, squares_;
  int steps_ = 0;

  // Of late.
  float rumble_ = 0, bass_ = 0, whole_ = 0, windows_ = 0;
};

}  // namespace bearing
