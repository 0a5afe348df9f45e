#include "tools/audio/track_gain.h"

#include <ebur128.h>

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <new>

namespace bearing {
namespace {

constexpr double kTargetLufs = -23;
constexpr int kStepsPerDb = 256;

}  // namespace

struct TrackGain::State {
  ~State() {
    if (meter != nullptr) ebur128_destroy(&meter);
  }

  ebur128_state* meter = ebur128_init(2, kSampleRate, EBUR128_MODE_I | EBUR128_MODE_HISTOGRAM);
};

TrackGain::TrackGain() : state_(std::make_unique<State>()) {
  if (state_->meter == nullptr) throw std::bad_alloc();
}

TrackGain::~TrackGain() = default;

void TrackGain::add(std::span<const float> samples) {
  if (ebur128_add_frames_float(state_->meter, samples.data(), samples.size() / 2) != 0) {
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
