#include "encoder/array/capsule_monitor.h"

#include <algorithm>
#include <cmath>

namespace bearing {
namespace {

// Energy against the median capsule. The null of a real cardioid is not as deep as this.
constexpr double kDeadRatio = 1e-4;

// Clipping is a flat top, at whatever level: a float file may pass full scale unharmed, and a
// clipped one may have been turned down. Quiet integer audio has flat tops too.
constexpr float kQuietestClip = 0.1f;
constexpr int kFewestClipped = 3;

}  // namespace

void CapsuleMonitor::observe(std::span<const float> samples) noexcept {
  for (; !samples.empty(); samples = samples.subspan(capsules_.size()), started_ = true) {
    for (std::size_t channel = 0; channel < capsules_.size(); ++channel) {
      State& capsule = capsules_[channel];
      const float sample = std::isfinite(samples[channel]) ? samples[channel] : 0;
      const double step = started_ ? sample - capsule.last : 0;
      capsule.energy += step * step;
      capsule.last = sample;
      if (std::abs(sample) > capsule.peak) {
        capsule.peak = std::abs(sample);
        capsule.held_at_peak = 0;
      } else if (step == 0 && std::abs(sample) == capsule.peak) {
        ++capsule.held_at_peak;
      }
    }
  }
}

std::vector<std::string> CapsuleMonitor::warnings() const {
  std::vector<State> sorted = capsules_;
  std::ranges::sort(sorted, {}, &State::energy);
  const double usual = sorted[sorted.size() / 2].energy;
  const double floor = kDeadRatio * (usual > 0 ? usual : sorted.back().energy);

  std::vector<std::string> lines;
  for (std::size_t channel = 0; channel < capsules_.size(); ++channel) {
    const State& capsule = capsules_[channel];
    const std::string name = "capsule " + std::to_string(channel + 1);
    if (capsule.energy < floor) {
      lines.push_back(name + " is dead: it is more than 40 dB below the others");
    } else if (capsule.peak > kQuietestClip && capsule.held_at_peak >= kFewestClipped) {
      lines.push_back(name + " is clipped in " + std::to_string(capsule.held_at_peak) +
                      " samples or more");
    }
  }
  return lines;
}

}  // namespace bearing
