#include "tools/audio/track_gain.h"

#include <ebur128.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdio>
#include <new>
#include <numbers>
#include <vector>

namespace bearing {
namespace {

constexpr double kTargetLufs = -23;
constexpr int kStepsPerDb = 256;

// Opus drops all above 20 kHz, where white noise has 0.8 dB of its loudness. This is a Butterworth
// filter of second order.
class OpusBand {
 public:
  float process(float sample) noexcept {
    const double inner = sample - a1_ * state_[0] - a2_ * state_[1];
    const double result = gain_ * (inner + 2 * state_[0] + state_[1]);
    state_ = {std::abs(inner) < 1e-20 ? 0 : inner, state_[0]};  // no subnormals in silence
    return static_cast<float>(result);
  }

 private:
  double warped_ = std::tan(std::numbers::pi * 20'000 / kSampleRate);
  double scale_ = 1 / (1 + (std::numbers::sqrt2 + warped_) * warped_);
  double gain_ = warped_ * warped_ * scale_;
  double a1_ = 2 * (gain_ - scale_), a2_ = 4 * gain_ - 1 - a1_;
  std::array<double, 2> state_{};
};

}  // namespace

struct TrackGain::State {
  ~State() {
    if (meter != nullptr) ebur128_destroy(&meter);
  }

  ebur128_state* meter = ebur128_init(2, kSampleRate, EBUR128_MODE_I | EBUR128_MODE_HISTOGRAM);
  std::array<OpusBand, 2> bands;
  std::vector<float> heard;
};

TrackGain::TrackGain() : state_(std::make_unique<State>()) {
  if (state_->meter == nullptr) throw std::bad_alloc();
}

TrackGain::~TrackGain() = default;

void TrackGain::add(std::span<const float> samples) {
  std::vector<float>& heard = state_->heard;
  heard.resize(samples.size());
  for (std::size_t i = 0; i < heard.size(); ++i)
    heard[i] = state_->bands[i % 2].process(samples[i]);
  if (ebur128_add_frames_float(state_->meter, heard.data(), heard.size() / 2) != 0) {
    throw std::bad_alloc();
  }
}

Tag TrackGain::tag() const {
  double lufs = kTargetLufs;
  if (ebur128_loudness_global(state_->meter, &lufs) != 0 || !std::isfinite(lufs))
    lufs = kTargetLufs;
  const double steps = std::clamp<double>(kStepsPerDb * (kTargetLufs - lufs), INT16_MIN, INT16_MAX);
  std::array<char, 24> text{};
  std::snprintf(text.data(), text.size(), "%06ld", std::lround(steps));
  return {kName, text.data()};
}

}  // namespace bearing
