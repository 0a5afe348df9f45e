#include "codec/stft.h"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace bearing {
namespace {

std::vector<float> sine_window(int size, double gain) {
  std::vector<float> window(size);
  for (int i = 0; i < size; ++i) {
    window[i] = static_cast<float>(gain * std::sin(std::numbers::pi * (i + 0.5) / size));
  }
  return window;
}

}  // namespace

StftAnalysis::StftAnalysis(int hop, int channels)
    : hop_(hop),
      channels_(channels),
      fft_(2 * hop),
      window_(sine_window(2 * hop, 1)),
      history_(hop * channels),
      windowed_(2 * hop),
      bins_(hop + 1) {}

void StftAnalysis::process(std::span<const float> samples, Spectrum& frame) noexcept {
  for (int channel = 0; channel < channels_; ++channel) {
    for (int i = 0; i < hop_; ++i) {
      windowed_[i] = window_[i] * history_[i * channels_ + channel];
      windowed_[hop_ + i] = window_[hop_ + i] * samples[i * channels_ + channel];
    }
    fft_.forward(windowed_, bins_);
    for (int bin = 0; bin <= hop_; ++bin) frame.set(bin, channel, bins_[bin]);
  }
  std::ranges::copy(samples.first(history_.size()), history_.begin());
}

void StftAnalysis::reset() noexcept { std::ranges::fill(history_, 0.0f); }

StftSynthesis::StftSynthesis(int hop, int channels)
    : hop_(hop),
      channels_(channels),
      fft_(2 * hop),
      window_(sine_window(2 * hop, 0.5 / hop)),
      overlap_(hop * channels),
      windowed_(2 * hop),
      bins_(hop + 1) {}

void StftSynthesis::process(const Spectrum& frame, std::span<float> samples) noexcept {
  for (int channel = 0; channel < channels_; ++channel) {
    for (int bin = 0; bin <= hop_; ++bin) bins_[bin] = frame.at(bin, channel);
    fft_.inverse(bins_, windowed_);
    for (int i = 0; i < hop_; ++i) {
      const int at = i * channels_ + channel;
      samples[at] = overlap_[at] + window_[i] * windowed_[i];
      overlap_[at] = window_[hop_ + i] * windowed_[hop_ + i];
    }
  }
}

void StftSynthesis::reset() noexcept { std::ranges::fill(overlap_, 0.0f); }

}  // namespace bearing
