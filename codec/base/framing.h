// How time and frequency are divided: hops, blocks, bins and bands (spec 1.3).
#pragma once

#include <array>

namespace bearing {

inline constexpr int kSampleRate = 48000;
inline constexpr int kHopsPerBlock = 4;
inline constexpr int kOpusDelay = 120;  // samples, when it is held to CELT

// Opus's narrow, wide, super-wide and full band each end on an edge.
inline constexpr std::array kBandEdgesHz = {0,    200,  400,  600,  900,  1200,  1600, 2200,
                                            3000, 4000, 5000, 6300, 8000, 12000, 20000};
inline constexpr int kBands = kBandEdgesHz.size() - 1;

constexpr int band_width_hz(int band) { return kBandEdgesHz[band + 1] - kBandEdgesHz[band]; }
constexpr float band_centre_hz(int band) {
  return static_cast<float>(kBandEdgesHz[band] + kBandEdgesHz[band + 1]) / 2;
}

// Bins from `first` up to, but without, `last`.
struct BinRange {
  int first, last;

  [[nodiscard]] constexpr int size() const { return last - first; }
};

// The filterbank's window is two hops long. A block is four hops, and makes one packet.
struct Framing {
  int hop = 480;

  static constexpr Framing standard() { return {480}; }
  static constexpr Framing low_delay() { return {240}; }

  [[nodiscard]] constexpr int block() const { return kHopsPerBlock * hop; }
  [[nodiscard]] constexpr float block_s() const {
    return static_cast<float>(block()) / kSampleRate;
  }
  [[nodiscard]] constexpr int bins() const { return hop + 1; }
  [[nodiscard]] constexpr float bin_hz(int bin) const {
    return static_cast<float>(bin) * kSampleRate / static_cast<float>(2 * hop);
  }
  [[nodiscard]] constexpr BinRange band(int index) const {
    return {kBandEdgesHz[index] * 2 * hop / kSampleRate,
            kBandEdgesHz[index + 1] * 2 * hop / kSampleRate};
  }

  // Samples that a decoder puts out before the first of the input: a hop for each of the two
  // filterbanks, and one that holds Opus's own delay.
  [[nodiscard]] constexpr int pre_skip() const { return 3 * hop; }

  // The longest that a sample waits between the encoder's input and the decoder's output.
  [[nodiscard]] constexpr int delay() const { return block() + pre_skip(); }

  friend constexpr bool operator==(Framing, Framing) = default;
};

}  // namespace bearing
