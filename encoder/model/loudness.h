#pragma once

#include <algorithm>
#include <array>
#include <span>

#include "codec/dsp/spectrum.h"
#include "codec/format/config.h"
#include "encoder/model/tuning.h"

namespace bearing {

using CellValues = std::array<float, kCells>;

// Of the cells from `first` up to, but without, `last`.
float sum_cells(const CellValues& values, int first, int last) noexcept;

// The width of the ear's filter at a cell, in cells, after Glasberg and Moore.
constexpr float erb_cells(int cell) {
  return 24.7f / kCellHz + 0.108f * (static_cast<float>(cell) + 0.5f);
}

// How much each cell of a block matters to a listener. The loudness of an average block is 1.
struct Loudness {
  Matrix powers;                       // (cells, harmonics)
  CellValues energies{};               // under the harmonic weights
  CellValues shares{};                 // of the loudness, by a cell's part in its auditory filter
  CellValues densities{};              // the same, were each filter's energy spread evenly
  std::array<bool, kBands> audible{};  // whether a band has enough sound to be coded
};

class LoudnessModel {
 public:
  LoudnessModel(const StreamConfig& config, const Tuning& tuning);

  // Takes the hops of a block. The result lasts until the next call.
  const Loudness& measure(std::span<const Spectrum> scene) noexcept;

 private:
  void weigh() noexcept;
  void gate() noexcept;

  const Tuning& tuning_;
  Framing framing_;
  Matrix weights_;
  CellValues cell_weights_{};
  Loudness loudness_;
  float recent_peak_ = 0, mean_total_ = 0;
  int blocks_ = 0;  // with sound, up to the length of the average
};

}  // namespace bearing
