#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "tools/audio/channel_map.h"
#include "tools/audio/convention_check.h"

namespace bearing {

// Watches capsules or Ambisonic channels for the faults that spoil directions: one that is empty,
// a copy or only noise, a capsule that is clipped or inverted, raw capsules that are taken for
// Ambisonics, and levels of another convention. It must see the samples at the rate of the
// recording, since resampling hides clipping.
class ChannelMonitor {
 public:
  ChannelMonitor(ChannelMap map, int rate_hz);

  // Whole interleaved frames, as the map gives them.
  void observe(std::span<const float> samples) noexcept;

  // For the end.
  [[nodiscard]] std::vector<std::string> warnings();

 private:
  void observe_clipping(std::span<const float> frame) noexcept;
  void end_stretch() noexcept;

  [[nodiscard]] double bass(int one, int other) const {
    return covariance_[one * watched_ + other];
  }
  [[nodiscard]] double correlation(int one, int other) const;
  [[nodiscard]] double best_correlation(int channel) const;
  [[nodiscard]] bool stands_apart(int channel) const;
  [[nodiscard]] int original_of(int channel) const;

  [[nodiscard]] std::string capsule_fault(int capsule) const;
  [[nodiscard]] std::string harmonic_fault(int acn) const;
  [[nodiscard]] std::string name_of(int acn) const;
  [[nodiscard]] double degree_level_db(int degree) const;
  [[nodiscard]] bool is_empty(int acn) const;
  [[nodiscard]] bool seem_capsules() const;
  void find_scene_faults(std::vector<std::string>& lines) const;

  ChannelMap map_;
  std::optional<ConventionCheck> convention_check_;
  int watched_;  // all but a head-locked pair

  // Sums over a stretch of frames keep only the bass, in which neighbouring capsules agree. All is
  // measured on differences, to which an offset adds nothing.
  int stretch_frames_, frames_in_stretch_ = 0;
  std::int64_t stretches_ = 0;
  std::vector<float> last_, sum_, last_sum_, stretch_energy_;
  std::vector<double> energy_, covariance_;

  std::vector<float> peak_;
  std::vector<std::int64_t> held_at_peak_;  // samples at the peak that repeat the one before
};

}  // namespace bearing
