// How time and frequency are divided: hops, blocks, bins and bands (spec 1.3).
#pragma once

#include <algorithm>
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

// Version 2 also divides the bands into cells, and into strips of cells about half as wide as
// the ear's filters.
inline constexpr int kCellHz = 100;
inline constexpr int kCells = kBandEdgesHz.back() / kCellHz;
inline constexpr std::array kStripEdges = {
    0,  1,  2,  3,  4,  5,  6,  7,  8,   9,   10,  11,  12,  13,  14,  15,  16,  17,  18, 19,
    20, 21, 22, 23, 24, 26, 28, 30, 32,  34,  36,  38,  40,  42,  44,  47,  50,  53,  56, 59,
    63, 67, 71, 75, 80, 85, 90, 96, 102, 108, 114, 120, 128, 136, 146, 156, 170, 185, 200};
inline constexpr int kStrips = kStripEdges.size() - 1;

constexpr int first_cell(int band) { return kBandEdgesHz[band] / kCellHz; }
constexpr int band_of_cell(int cell) {
  int band = 0;
  while (first_cell(band + 1) <= cell) ++band;
  return band;
}
constexpr int first_strip(int band) {
  return static_cast<int>(std::ranges::lower_bound(kStripEdges, first_cell(band)) -
                          kStripEdges.begin());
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
  [[nodiscard]] constexpr int cell_bins() const { return kCellHz * 2 * hop / kSampleRate; }
  [[nodiscard]] constexpr BinRange cells(int first, int last) const {
    return {first * cell_bins(), last * cell_bins()};
  }
  [[nodiscard]] constexpr BinRange strip(int index) const {
    return cells(kStripEdges[index], kStripEdges[index + 1]);
  }
  [[nodiscard]] constexpr BinRange band(int index) const {
    return cells(first_cell(index), first_cell(index + 1));
  }

  // Samples that a decoder puts out before the first of the input: a hop for each of the two
  // filterbanks, and one that holds Opus's own delay.
  [[nodiscard]] constexpr int pre_skip() const { return 3 * hop; }

  // The longest that a sample waits between the encoder's input and the decoder's output.
  [[nodiscard]] constexpr int delay() const { return block() + pre_skip(); }

  friend constexpr bool operator==(Framing, Framing) = default;
};

}  // namespace bearing
