#include "tools/prepare/conditioner.h"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

#include "codec/base/framing.h"

namespace bearing {
namespace {

constexpr std::int64_t kPieceFrames = 4096;

}  // namespace

Conditioner::Conditioner(const Conditioning& conditioning, int channels, Sink sink)
    : channels_(channels),
      gain_(static_cast<float>(std::pow(10, conditioning.gain_db / 20))),
      fade_frames_(std::llround(conditioning.fade_s * kSampleRate)),
      sink_(std::move(sink)) {
  if (conditioning.highpass_hz) {
    filter_.emplace(Butterworth::Pass::high, 4, *conditioning.highpass_hz, channels);
  }
}

void Conditioner::write(std::span<const float> samples) {
  if (samples.empty()) return;
  if (!filter_ && gain_ == 1 && fade_frames_ == 0) return sink_(samples);
  piece_.assign(samples.begin(), samples.end());
  if (filter_) {
    // An offset, or rumble that is under way, must not start with a thump.
    if (frames_in_ == 0) filter_->settle(piece_);
    filter_->process(piece_, channels_);
  }
  for (float& sample : piece_) sample *= gain_;
  frames_in_ += std::ssize(samples) / channels_;
  if (fade_frames_ == 0) return sink_(piece_);
  held_.insert(held_.end(), piece_.begin(), piece_.end());
  release(frames_in_ - fade_frames_ - frames_out_, std::nullopt);
}

void Conditioner::finish() { release(std::ssize(held_) / channels_, frames_in_); }

void Conditioner::release(std::int64_t frames, std::optional<std::int64_t> end) {
  for (; frames > 0; frames -= kPieceFrames) {
    const auto last = held_.begin() + std::min(frames, kPieceFrames) * channels_;
    piece_.assign(held_.begin(), last);
    held_.erase(held_.begin(), last);
    for (std::size_t at = 0; at < piece_.size(); at += channels_, ++frames_out_) {
      const float gain = ramp(frames_out_) * (end ? ramp(*end - 1 - frames_out_) : 1);
      for (float& sample : std::span(piece_).subspan(at, channels_)) sample *= gain;
    }
    sink_(piece_);
  }
}

float Conditioner::ramp(std::int64_t frames_from_edge) const noexcept {
  if (frames_from_edge >= fade_frames_) return 1;
  const double part = static_cast<double>(frames_from_edge) / static_cast<double>(fade_frames_);
  return static_cast<float>(0.5 - 0.5 * std::cos(std::numbers::pi * part));
}

}  // namespace bearing
