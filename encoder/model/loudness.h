#pragma once

#include <array>
#include <span>

#include "codec/dsp/spectrum.h"
#include "codec/format/config.h"

namespace bearing {

// How much each cell of a block matters to a listener. Every choice of the encoder minimises the
// *harm*: the sum over the cells of their share of the loudness times the root of their distortion.
class Loudness {
 public:
  explicit Loudness(const StreamConfig& config);

  void measure(std::span<const Spectrum> scene) noexcept;

  // (cells, harmonics)
  [[nodiscard]] ConstRows powers() const noexcept { return powers_.all(); }

  // These take a range of cells. The energy is under the harmonic weights.
  [[nodiscard]] float energy(int first, int last) const noexcept;
  [[nodiscard]] float share(int first, int last) const noexcept;
  [[nodiscard]] float energy(int cell) const noexcept { return energies_[cell]; }
  [[nodiscard]] float share(int cell) const noexcept { return shares_[cell]; }

  [[nodiscard]] float total() const noexcept { return total_; }

  // How narrowly the loudness is held: the mean logarithm of a cell's share, were each cell as wide
  // as an auditory filter. The fewer the cells, the less their errors average out.
  [[nodiscard]] float concentration() const noexcept;

  // How far a band's cells stand from their neighbours, as the mean logarithm of the ratio: about
  // 0.4 for noise, and 1.5 for held notes.
  [[nodiscard]] float peakiness(int band) const noexcept;

  // Whether a band has enough sound to be coded.
  [[nodiscard]] bool audible(int band) const noexcept { return audible_[band]; }

 private:
  void weigh() noexcept;
  void gate() noexcept;

  Framing framing_;
  Matrix weights_, powers_;
  std::array<float, kCells> energies_{}, shares_{};
  float recent_peak_ = 0, total_ = 0;
  std::array<bool, kBands> audible_{};
};

}  // namespace bearing
