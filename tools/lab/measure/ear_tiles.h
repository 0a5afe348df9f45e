#pragma once

#include <complex>
#include <vector>

#include "codec/dsp/matrix.h"
#include "tools/lab/measure/audio.h"

namespace bearing {

// What two ears receive in about one ERB.
struct EarTile {
  static constexpr int kFloats = 4;

  float left = 0, right = 0;  // power
  std::complex<float> cross;

  // Of a row that holds kFloats values for each band.
  static EarTile at(std::span<const float> row, int band) noexcept {
    const std::span values = row.subspan(band * kFloats, kFloats);
    return {values[0], values[1], {values[2], values[3]}};
  }
};

// The ears at one yaw. Each row holds an EarTile for each band.
struct EarTiles {
  Matrix for_error;   // 85 ms each and half overlapping, in bands from 70 Hz to 16 kHz
  Matrix for_rating;  // a step each, in overlapping bands behind the outer ear
};

// For each yaw. Both kinds of tile come from the same spectra.
std::vector<EarTiles> ear_tiles(const Audio& ears);

// The middle of a band of EarTiles::for_error.
float error_band_hz(int band);

}  // namespace bearing
