// What passes between the searches and the rate control.
#pragma once

#include "encoder/model/distortion.h"

namespace bearing {

// What the rate control offers for a block.
struct Outlook {
  float bit_price = 0;              // the harm that one bit is worth
  std::array<int, kBands> slots{};  // that a band may use
  SlotTable noise{};                // that Opus has added of late, as a share of each slot
};

// Where a band's weighted energy went.
struct BandLoad {
  int count = 0;            // of the slots in use
  SlotValues shares{};      // of the energy
  SlotValues directness{};  // from 0 to 1
  float lost = 0;           // the share that no slot carries
  float lost_purity = 0;    // about how much of that one more slot would take

  [[nodiscard]] Damage damage(const BandModel& model) const noexcept;
};

// What a block's slots are worth.
struct Demand {
  std::array<int, kBands> slots{};  // in use
  SlotTable importance{};           // the harm for each unit of Opus's noise
  SlotTable worth{};                // the harm of leaving a slot out
  float loudness = 0;
  bool is_steep = false;  // an onset after quiet: with few bytes, CELT's levels cannot follow it
  float timbre_harm = 0, cue_harm = 0;  // that the block is expected to have
};

// A slot that is not in use, up to `slots`, is judged by what it would take of the loss.
Demand assess(const DistortionModel& model, const std::array<BandLoad, kBands>& loads,
              int slots) noexcept;

}  // namespace bearing
