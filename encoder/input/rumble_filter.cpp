#include "encoder/input/rumble_filter.h"

#include <algorithm>
#include <utility>

namespace bearing {
namespace {

// It takes 0.3 dB at 20 Hz, and 24 dB at 10 Hz.
constexpr int kOrder = 6;
constexpr double kCornerHz = 16;

// The mean over a step holds what lies below 200 Hz, and that over a window what lies below 12 Hz.
constexpr int kStepFrames = 120;
constexpr int kWindowSteps = 16;
constexpr float kMemory = 0.9f;  // from one window to the next

// Rumble has these shares of the bass, and of all the sound. In the first windows it needs more of
// the bass, since a few may have that by chance.
constexpr float kBassShare = 0.6f, kDoubt = 0.3f;
constexpr float kWholeShare = 0.002f;

}  // namespace

RumbleFilter::RumbleFilter(int channels, int width)
    : width_(width),
      filter_(Butterworth::Pass::high, kOrder, kCornerHz, channels),
      means_(channels),
      sums_(channels),
      squares_(channels) {}

void RumbleFilter::process(std::span<float> samples) noexcept {
  const bool is_first = std::exchange(is_first_, false);
  if (!is_on_ && finds_rumble(samples)) {
    is_on_ = true;
    if (is_first) filter_.settle(means_);
  }
  if (is_on_) filter_.process(samples, width_);
}

bool RumbleFilter::finds_rumble(std::span<const float> samples) noexcept {
  const std::size_t channels = means_.size(), step = std::size_t{kStepFrames} * width_;
  for (; samples.size() >= step; samples = samples.subspan(step)) {
    std::ranges::fill(sums_, 0.0f);
    std::ranges::fill(squares_, 0.0f);
    for (std::size_t at = 0; at < step; at += width_) {
      for (std::size_t channel = 0; channel < channels; ++channel) {
        const float sample = samples[at + channel];
        sums_[channel] += sample;
        squares_[channel] += sample * sample;
      }
    }
    for (std::size_t channel = 0; channel < channels; ++channel) {
      const float mean = sums_[channel] / kStepFrames;
      means_[channel] += mean / kWindowSteps;
      bass_ += mean * mean / kWindowSteps;
      whole_ += squares_[channel] / (kStepFrames * kWindowSteps);
    }
    if (++steps_ < kWindowSteps) continue;

    for (const float mean : means_) rumble_ += mean * mean;
    windows_ += 1;
    if (rumble_ > std::max((kBassShare + kDoubt / windows_) * bass_, kWholeShare * whole_)) {
      return true;
    }
    for (float* sum : {&rumble_, &bass_, &whole_, &windows_}) *sum *= kMemory;
    std::ranges::fill(means_, 0.0f);
    steps_ = 0;
  }
  return false;
}

}  // namespace bearing
