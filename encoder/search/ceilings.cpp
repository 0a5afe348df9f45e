#include "encoder/search/ceilings.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "codec/format/transport.h"
#include "encoder/search/held_level.h"

namespace bearing {

Ceilings choose_ceilings(const DistortionModel& model, const SlotLevels& levels, Framing framing,
                         float bit_price, const Ceilings& last) noexcept {
  const Tuning& tuning = model.tuning();
  Ceilings ceilings{};
  for (int strip = 0; strip < kStrips; ++strip) {
    const auto& hops = levels.by_hop[strip];
    const float own = std::reduce(hops.begin(), hops.end());
    const BandModel& band = model.band(band_of_cell(kStripEdges[strip]));
    float spill = 0;
    for (int slot = 0; slot < std::min(levels.own.columns(), kMaxSlots); ++slot) {
      spill += band.noise(slot) * (levels.spread[strip][slot] - levels.own[strip][slot]);
    }
    if (!(own > 0 && spill > 0)) continue;

    // A gap between partials is heard by its width, and not by its own energy.
    const float loudness =
        sum_cells(model.loudness().densities, kStripEdges[strip], kStripEdges[strip + 1]);
    // A ceiling clips the sound itself a little, which only a larger rise makes up for.
    const float rise = 1 + spill / own;
    const float saved = loudness * std::log(rise / (1 + tuning.ceiling_harm));
    const float bits = tuning.ceiling_bits * (last[strip] > 0 ? tuning.ceiling_hold : 1);
    if (saved <= bit_price * bits) continue;

    const float energy = std::lerp(own / kHopsPerBlock, std::ranges::max(hops),
                                   std::min(tuning.towards_peak * own / spill, 1.0f));
    const auto bins = static_cast<float>(framing.strip(strip).size());
    const float level = kUnityCeiling + std::log2(tuning.ceiling_gain * energy) - std::log2(bins);
    ceilings[strip] = held_level(level, last[strip], tuning.level_hold, 1, kMaxCeiling);
  }
  return ceilings;
}

}  // namespace bearing
