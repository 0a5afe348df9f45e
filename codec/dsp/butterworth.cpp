#include "codec/dsp/butterworth.h"

#include <cmath>

#include "codec/base/denormals.h"
#include "codec/base/framing.h"
#include "codec/dsp/geometry.h"

namespace bearing {

Butterworth::Butterworth(Pass pass, int order, double corner_hz, int channels)
    : pass_(pass),
      gain_(static_cast<float>(std::tan(kPi * corner_hz / kSampleRate))),
      states_(order, channels) {}

void Butterworth::settle(std::span<const float> frame) noexcept {
  states_.clear();
  const int reached = pass_ == Pass::low ? states_.rows() : 2;
  for (int row = 1; row < reached; row += 2) {
    std::ranges::copy(frame.first(states_.columns()), states_[row].begin());
  }
}

void Butterworth::process(std::span<float> samples, int width) noexcept {
  const FlushDenormals guard;
  const bool is_low = pass_ == Pass::low;
  const int order = states_.rows(), channels = states_.columns();
  const float gain = gain_;
  for (int row = 0; row < order; row += 2) {
    const auto feedback = static_cast<float>(gain + 2 * std::cos(kPi * (row + 1) / (2 * order)));
    const float scale = 1 / (1 + gain * feedback);
    float* __restrict bands = states_[row].data();
    float* __restrict lows = states_[row + 1].data();
    for (std::size_t at = 0; at < samples.size(); at += width) {
      float* __restrict frame = &samples[at];
      for (int channel = 0; channel < channels; ++channel) {
        const float high = scale * (frame[channel] - feedback * bands[channel] - lows[channel]);
        const float band = bands[channel] + gain * high;
        bands[channel] = band + gain * high;
        const float low = lows[channel] + gain * band;
        lows[channel] = low + gain * band;
        frame[channel] = is_low ? low : high;
      }
    }
  }
}

}  // namespace bearing
