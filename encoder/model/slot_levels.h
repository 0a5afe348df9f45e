#pragma once

#include <array>
#include <span>

#include "codec/dsp/spectrum.h"
#include "codec/format/parameters.h"

namespace bearing {

// The energy of a block's slots in each strip, and what Opus makes of it. CELT's window is nearly
// square, so a tone leaks far into the strips beside it, and the noise follows the leak.
class SlotLevels {
 public:
  SlotLevels(const StreamConfig& config, float bitrate);

  void measure(std::span<const Spectrum> slots) noexcept;

  [[nodiscard]] float band_energy(int band, int slot) const noexcept;

  // (strips, slots): the energy that CELT sees.
  [[nodiscard]] ConstRows smeared() const noexcept { return smeared_.all(); }

  // Of all slots, in the loudest hop.
  [[nodiscard]] float peak_energy() const noexcept;

  // Puts a ceiling on each strip where the leak's noise rivals the sound. `noise` is (slots,
  // bands): the share of what CELT sees that it is expected to add.
  [[nodiscard]] Ceilings ceilings(const Ceilings& last, ConstRows noise) const noexcept;

 private:
  Framing framing_;
  float leak_to_limit_;
  Matrix smear_;  // (strips, strips)
  Matrix own_, smeared_, hop_;
  std::array<std::array<float, kHopsPerBlock>, kStrips> totals_{};
};

}  // namespace bearing
