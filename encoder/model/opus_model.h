#pragma once

#include <array>
#include <span>

#include "codec/base/framing.h"
#include "codec/dsp/matrix.h"

namespace bearing {

// Opus's bandwidths, after 0 for a stream that is idle.
inline constexpr std::array kWidthsHz = {0, 4000, 8000, 12000, 20000};
inline constexpr int kFullWidth = kWidthsHz.size() - 1;

constexpr bool width_covers(int width, int band) { return kBandEdgesHz[band] < kWidthsHz[width]; }

// What CELT does with a given rate. Whatever the signal, it gives each coefficient a depth in bits
// that falls at a steady pace from band to band. A quality is that depth at 0 Hz, in steps.
class OpusModel {
 public:
  static constexpr int kQualities = 96;

  OpusModel();

  [[nodiscard]] float bitrate(int width, int quality) const noexcept {
    return bitrates_[width][quality];
  }

  // The harm done to a band that the width covers, as a share of its energy.
  [[nodiscard]] float noise(int width, int quality, int band) const noexcept {
    return noise_[width][band][quality];
  }

  // Sets a row of `harm`, by quality, for a row of `importance`, by band.
  void predict(int width, ConstRows importance, Rows harm) const noexcept;

  // The quality at which the harm and the bitrate, at a price, sum to least.
  [[nodiscard]] int best_quality(int width, std::span<const float> harm,
                                 float price) const noexcept;

 private:
  Matrix bitrates_;
  std::array<int, kWidthsHz.size()> least_quality_{};
  std::array<Matrix, kWidthsHz.size()> noise_;
};

}  // namespace bearing
