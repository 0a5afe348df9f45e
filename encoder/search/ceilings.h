#pragma once

#include "codec/format/parameters.h"
#include "encoder/model/distortion.h"
#include "encoder/model/slot_levels.h"

namespace bearing {

// Puts a ceiling on each strip that Opus's noise would raise by more than its bits are worth.
Ceilings choose_ceilings(const DistortionModel& model, const SlotLevels& levels, Framing framing,
                         float bit_price, const Ceilings& last) noexcept;

}  // namespace bearing
