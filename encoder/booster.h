#pragma once

#include <span>

#include "codec/format/config.h"

namespace bearing {

// Keeps the mono streams at a level that suits Opus, however quiet the recording is.
class Booster {
 public:
  explicit Booster(const StreamConfig& config) : config_(config) {}

  // Scales a block of transport samples, and returns its boost. `peak_energy` is that of the
  // loudest hop of the block's spectra, which reach a hop further than the samples.
  int process(float peak_energy, std::span<float> samples) noexcept;

 private:
  StreamConfig config_;
  float peak_power_ = 0;
  int boost_ = 0;
};

}  // namespace bearing
