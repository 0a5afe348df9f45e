#pragma once

#include <vector>

#include "tools/lab/measure/audio.h"

namespace bearing {

// The envelope of one ear in a band of two ERB above 700 Hz, around one step.
struct Modulation {
  float depth;  // its RMS movement at 16 to 200 Hz, over its mean
  float loudness;
};

// For each yaw, those of every step, band and ear.
std::vector<std::vector<Modulation>> modulation(const Audio& ears);

}  // namespace bearing
