#pragma once

#include <complex>
#include <vector>

#include "tools/lab/measure/audio.h"

namespace bearing {

// What two ears receive in about one ERB for 85 ms.
struct EarTile {
  double left = 0, right = 0;  // power
  std::complex<double> cross;
  float centre_hz = 0;
};

// Half-overlapping tiles from 70 Hz to 16 kHz, over `frames` frames from `first`, of channels
// `left` and `left + 1`.
std::vector<EarTile> ear_tiles(const Audio& ears, int left, int first, int frames);

}  // namespace bearing
