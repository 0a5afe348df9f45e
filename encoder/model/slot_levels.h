#pragma once

#include <array>
#include <span>

#include "codec/dsp/spectrum.h"
#include "codec/format/config.h"

namespace bearing {

// The energy of a block's slots in each strip, and where Opus will move it.
struct SlotLevels {
  Matrix own;     // (strips, slots)
  Matrix spread;  // the same, were Opus to make noise of it all
  std::array<std::array<float, kHopsPerBlock>, kStrips> by_hop{};  // of all slots together

  [[nodiscard]] float band_energy(int band, int slot) const noexcept;
};

class SlotMeter {
 public:
  explicit SlotMeter(const StreamConfig& config);

  // The result lasts until the next call.
  const SlotLevels& measure(std::span<const Spectrum> slots) noexcept;

 private:
  Framing framing_;
  Matrix spread_, hop_;
  SlotLevels levels_;
};

}  // namespace bearing
