#pragma once

#include <span>

#include "codec/dsp/matrix.h"

namespace bearing {

// A Butterworth filter for each of several channels. Its sections are state-variable filters, which
// stay exact in floats at any corner.
class Butterworth {
 public:
  enum class Pass { low, high };

  // The order is even.
  Butterworth(Pass pass, int order, double corner_hz, int channels);

  // As if each channel had always had that value.
  void settle(std::span<const float> frame) noexcept;

  // In place, on the first channels of frames that are `width` apart.
  void process(std::span<float> samples, int width) noexcept;

 private:
  Pass pass_;
  float gain_;     // of an integrator
  Matrix states_;  // (two for each section, channels)
};

}  // namespace bearing
