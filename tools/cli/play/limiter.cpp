#include "tools/cli/play/limiter.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace bearing {
namespace {

constexpr double kLookaheadS = 0.0015;
constexpr double kHoldS = 0.03;  // over half a period of the deepest bass, which would distort
constexpr double kReleaseDbPerS = 30;

// A peak within half a decibel of the ceiling renews the hold. That is more than the gain recovers
// during the lookahead, so no other peak can reach the ceiling.
constexpr float kNearCeiling = 0.94f * Limiter::kCeiling;

}  // namespace

Limiter::Limiter(int channels, int rate_hz)
    : channels_(channels),
      lookahead_(static_cast<int>(kLookaheadS * rate_hz)),
      hold_frames_(static_cast<int>(kHoldS * rate_hz)),
      release_(std::pow(10, kReleaseDbPerS / 20 / rate_hz)),
      gains_(lookahead_, 1),
      delayed_(lookahead_ * channels) {}

void Limiter::follow(float peak) noexcept {
  if (gain_ * peak > kNearCeiling) {
    gain_ = std::min(gain_, double{kCeiling} / peak);
    lowest_gain_ = std::min(lowest_gain_, gain_);
    hold_ = hold_frames_;
  } else if (hold_ > 0) {
    --hold_;
  } else {
    gain_ = std::min(gain_ * release_, 1.0);
  }
}

// A frame leaves with the mean of the gains since it came, each of which is low enough for it.
std::span<const float> Limiter::process(std::span<const float> samples) {
  const auto slot = [&](std::int64_t frame) {
    return std::span(delayed_).subspan(frame % lookahead_ * channels_, channels_);
  };
  output_.clear();
  for (auto next = samples.begin(); next != samples.end();) {
    float peak = 0;
    for (float& sample : slot(frames_)) {
      sample = std::isfinite(*next) ? *next : 0;
      peak = std::max(peak, std::abs(sample));
      ++next;
    }
    follow(peak);
    gains_[frames_ % lookahead_] = gain_;
    if (++frames_ < lookahead_) continue;
    const double gain = std::reduce(gains_.begin(), gains_.end()) / lookahead_;
    for (const float sample : slot(frames_)) output_.push_back(static_cast<float>(gain * sample));
  }
  return output_;
}

std::span<const float> Limiter::finish() {
  return process(std::vector<float>((lookahead_ - 1) * channels_));
}

float Limiter::deepest_db() const noexcept {
  return static_cast<float>(-20 * std::log10(lowest_gain_));
}

}  // namespace bearing
