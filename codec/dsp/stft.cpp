#include "codec/dsp/stft.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstring>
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

void change_channels(std::vector<float>& samples, int from, int to, int tail) {
  const std::ptrdiff_t frames = std::ssize(samples) / from;
  const int head = std::min(from, to) - tail;
  samples.resize(frames * std::max(from, to));
  for (std::ptrdiff_t step = 0; step < frames; ++step) {
    const std::ptrdiff_t frame = to > from ? frames - 1 - step : step;  // none is overwritten early
    const float* in = &samples[frame * from];
    float* out = &samples[frame * to];
    std::array<float, 2> last{};
    std::copy_n(in + from - tail, tail, last.begin());
    std::memmove(out, in, head * sizeof(float));
    std::fill(out + head, out + to - tail, 0.0f);
    std::copy_n(last.begin(), tail, out + to - tail);
  }
  samples.resize(frames * to);
}

StftAnalysis::StftAnalysis(int hop, int channels)
    : plan_(hop, channels, sine_window(2 * hop, 1)), history_(hop * channels) {}

void StftAnalysis::process(std::span<const float> samples, Spectrum& spectrum) noexcept {
  samples = samples.first(history_.size());
  forward_fft(plan_, history_, samples, spectrum);
  std::copy(samples.begin(), samples.end(), history_.begin());
}

void StftAnalysis::reset() noexcept { std::ranges::fill(history_, 0.0f); }

void StftAnalysis::set_channels(int channels, int tail) {
  change_channels(history_, plan_.channels, channels, tail);
  plan_.set_channels(channels);
}

StftSynthesis::StftSynthesis(int hop, int channels)
    : plan_(hop, channels, sine_window(2 * hop, 0.5 / hop)), overlap_(hop, channels) {}

void StftSynthesis::process(const Spectrum& spectrum, std::span<float> samples) noexcept {
  inverse_fft(plan_, spectrum, overlap_, samples.first(plan_.hop * plan_.channels));
}

void StftSynthesis::reset() noexcept { overlap_.clear(); }

}  // namespace bearing
