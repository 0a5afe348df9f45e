#pragma once

#include <array>
#include <cmath>
#include <numbers>

#include "codec/base/framing.h"

namespace bearing {

// A filter of second order for one channel at 48 kHz, by the bilinear transform.
class Biquad {
 public:
  enum class Pass { low, high };

  // `damping` is 1 / Q, and by default that of a Butterworth filter.
  Biquad(Pass pass, double corner_hz, double damping = std::numbers::sqrt2) {
    const double warped = std::tan(std::numbers::pi * corner_hz / kSampleRate);
    const double scale = 1 / (1 + (damping + warped) * warped);
    gain_ = pass == Pass::low ? warped * warped * scale : scale;
    b1_ = pass == Pass::low ? 2 : -2;
    a1_ = 2 * (warped * warped - 1) * scale;
    a2_ = (1 + (warped - damping) * warped) * scale;
  }

  // As if the input had always had this value.
  void settle(double sample) noexcept { state_.fill(sample / (1 + a1_ + a2_)); }

  double process(double sample) noexcept {
    const double inner = sample - a1_ * state_[0] - a2_ * state_[1];
    const double result = gain_ * (inner + b1_ * state_[0] + state_[1]);
    state_ = {std::abs(inner) < 1e-20 ? 0 : inner, state_[0]};  // no subnormals in silence
    return result;
  }

 private:
  double gain_, b1_, a1_, a2_;
  std::array<double, 2> state_{};
};

}  // namespace bearing
