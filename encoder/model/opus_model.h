// What CELT does with a signal and a rate. Its constants are measured on libopus, not tuned.
#pragma once

#include <array>
#include <span>

#include "codec/dsp/matrix.h"
#include "codec/format/config.h"

namespace bearing {

// Opus's bandwidths, after 0 for a stream that is idle.
inline constexpr std::array kWidthsHz = {0, 4000, 8000, 12000, 20000};
inline constexpr int kFullWidth = kWidthsHz.size() - 1;

constexpr bool width_covers(int width, int band) { return kBandEdgesHz[band] < kWidthsHz[width]; }

// With less, CELT's band energies no longer follow the signal.
inline constexpr float kLeastStreamBitrate = 4800;

// The largest packet within `bytes` that CELT can use, and whose frames are equal and so need no
// sizes.
int usable_opus_bytes(Framing framing, int channels, int bytes) noexcept;

// Whatever the signal, CELT gives each coefficient a depth in bits that falls at a steady pace from
// band to band. A quality is that depth at 0 Hz, in steps.
class OpusModel {
 public:
  static constexpr int kQualities = 96;

  OpusModel();

  [[nodiscard]] float bitrate(int width, int quality) const noexcept {
    return bitrates_[width][quality];
  }

  // The share of a band's energy that comes out as noise, if the width covers it.
  [[nodiscard]] float noise(int width, int quality, int band) const noexcept {
    return noise_[width][band][quality];
  }

  // Sets a row of `harm`, by quality, for a row of `importance`: the harm of noise, by band.
  void predict(int width, ConstRows importance, Rows harm) const noexcept;

  // The quality at which the harm and the bitrate, at a price, sum to least.
  [[nodiscard]] int best_quality(int width, std::span<const float> harm,
                                 float price) const noexcept;

 private:
  Matrix bitrates_;
  std::array<int, kWidthsHz.size()> least_quality_{};
  std::array<Matrix, kWidthsHz.size()> noise_;
};

// (strips, strips): the share of a column's energy that CELT's noise puts in each row. Its window
// is nearly square, so a tone leaks far, and it spreads the noise evenly over each of its bands.
Matrix opus_spread(const StreamConfig& config);

}  // namespace bearing
