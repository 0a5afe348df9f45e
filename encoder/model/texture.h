#pragma once

#include <array>
#include <span>

#include "codec/dsp/spectrum.h"
#include "encoder/model/tuning.h"

namespace bearing {

// What kind of sound a block holds. Steady noise has no contrast and no attack.
struct Texture {
  // How many times the mean of the fine spectrum exceeds what lies between its partials, less 1.
  std::array<float, kStrips> contrast{};

  // How much the level moves from hop to hop, from 0 to 1.
  std::array<float, kBands> attack{};

  // The most by which the energy rises within two hops, as a factor: in each band, and in all.
  std::array<float, kBands> rise{};
  float onset = 0;
};

// It listens to the omni alone, over the last two blocks.
class TextureMeter {
 public:
  TextureMeter(Framing framing, const Tuning& tuning);

  Texture measure(std::span<const Spectrum> scene) noexcept;

 private:
  void find_contrast(Texture& texture) noexcept;
  void find_attacks(Texture& texture) const noexcept;

  const Tuning& tuning_;
  Framing framing_;
  Matrix history_;  // (hops: real and imaginary, bins)
  Matrix zoom_;     // from those rows to the parts of a bin
  Matrix parts_;    // (parts: real and imaginary, bins)
  Matrix powers_;   // (parts, bins), smoothed
  bool is_first_ = true;
};

}  // namespace bearing
