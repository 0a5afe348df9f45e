#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <vector>

namespace bearing {

// Watches an array's channels for the faults that spoil its directions. It must see the samples
// as they were recorded, since resampling hides clipping.
class CapsuleMonitor {
 public:
  explicit CapsuleMonitor(int channels) : capsules_(channels) {}

  // Whole interleaved frames.
  void observe(std::span<const float> samples) noexcept;

  // A line for each capsule that is dead or clipped.
  [[nodiscard]] std::vector<std::string> warnings() const;

 private:
  struct State {
    double energy = 0;  // of the steps between samples, to which an offset adds nothing
    float last = 0, peak = 0;
    std::int64_t held_at_peak = 0;  // samples at the peak that repeat the one before
  };

  std::vector<State> capsules_;
  bool started_ = false;
};

}  // namespace bearing
