#pragma once

#include <span>
#include <vector>

#include "tools/library/encoding.h"
#include "tools/prepare/loudness.h"

namespace bearing {

// Measures the stereo mix that an Encoding with these choices makes, or would make if it had one.
// It takes the same samples, and codes nothing.
class MixMeter {
 public:
  // Throws Error if the choices do not suit the sensors.
  MixMeter(const Sensors& sensors, const Coding& coding);

  void write(std::span<const float> samples);
  BlockLoudness finish();

 private:
  void measure_block();

  SceneAnalysis analysis_;
  StereoMix mix_;
  int channels_;
  std::size_t block_samples_;
  std::vector<float> block_, without_mix_;
  LoudnessMeter meter_;
};

}  // namespace bearing
