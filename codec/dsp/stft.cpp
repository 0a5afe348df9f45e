#include "codec/dsp/stft.h"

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
    : plan_(hop, channels, sine_window(2 * hop, 1)), history_(hop * channels) {}

void StftAnalysis::process(std::span<const float> samples, Spectrum& spectrum) noexcept {
  samples = samples.first(history_.size());
  forward_fft(plan_, history_, samples, spectrum);
  std::copy(samples.begin(), samples.end(), history_.begin());
}

void StftAnalysis::reset() noexcept { std::ranges::fill(history_, 0.0f); }

StftSynthesis::StftSynthesis(int hop, int channels)
    : plan_(hop, channels, sine_window(2 * hop, 0.5 / hop)), overlap_(hop, channels) {}

void StftSynthesis::process(const Spectrum& spectrum, std::span<float> samples) noexcept {
  inverse_fft(plan_, spectrum, overlap_, samples.first(plan_.hop * plan_.channels));
}

void StftSynthesis::reset() noexcept { overlap_.clear(); }

}  // namespace bearing
