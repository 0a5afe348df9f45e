#include "codec/dsp/extrapolation.h"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>
#include <vector>

namespace bearing {
namespace {

constexpr std::size_t kPredictorOrder = 16;

// Burg's method, whose predictor is always stable. Entry i weighs the sample i + 1 back.
std::vector<double> fit_predictor(const std::vector<double>& signal) {
  std::vector<double> forward = signal;
  std::vector<double> backward = signal;
  std::vector<double> predictor;
  const double floor = 1e-9 * std::inner_product(signal.begin(), signal.end(), signal.begin(), 0.0);
  for (std::size_t order = 1; order <= std::min(kPredictorOrder, signal.size() / 4); ++order) {
    double cross = 0;
    double energy = 0;
    for (std::size_t i = order; i < signal.size(); ++i) {
      cross += forward[i] * backward[i - order];
      energy += forward[i] * forward[i] + backward[i - order] * backward[i - order];
    }
    if (energy <= floor) break;
    const double reflection = 2 * cross / energy;
    for (std::size_t i = order; i < signal.size(); ++i) {
      const double error = forward[i];
      forward[i] -= reflection * backward[i - order];
      backward[i - order] -= reflection * error;
    }
    const std::vector<double> reversed(predictor.rbegin(), predictor.rend());
    for (std::size_t i = 0; i < predictor.size(); ++i) predictor[i] -= reflection * reversed[i];
    predictor.push_back(reflection);
  }
  return predictor;
}

// With reverse iterators, time runs backwards and the channels swap places in both signals alike.
template <class In, class Out>
void extrapolate(In known, std::size_t known_frames, Out next, std::size_t frames, int channels) {
  for (int channel = 0; channel < channels; ++channel) {
    std::vector<double> signal(known_frames);
    for (std::size_t i = 0; i < known_frames; ++i) signal[i] = known[i * channels + channel];
    const std::vector<double> predictor = fit_predictor(signal);
    for (std::size_t i = 0; i < frames; ++i) {
      signal.push_back(
          std::inner_product(predictor.begin(), predictor.end(), signal.rbegin(), 0.0));
      const double progress = static_cast<double>(i + 1) / static_cast<double>(frames);
      const double fade = 0.5 + 0.5 * std::cos(std::numbers::pi * progress * progress);
      next[i * channels + channel] = static_cast<float>(fade * signal.back());
    }
  }
}

}  // namespace

void extrapolate_after(std::span<const float> known, int channels, std::span<float> after) {
  extrapolate(known.begin(), known.size() / channels, after.begin(), after.size() / channels,
              channels);
}

void extrapolate_before(std::span<const float> known, int channels, std::span<float> before) {
  extrapolate(known.rbegin(), known.size() / channels, before.rbegin(), before.size() / channels,
              channels);
}

}  // namespace bearing
