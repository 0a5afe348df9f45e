#include "encoder/model/demand.h"

namespace bearing {

Damage BandLoad::damage(const BandModel& model) const noexcept {
  Damage sum = model.lost(lost);
  for (int slot = 0; slot < count; ++slot) sum += model.carried(slot, shares[slot]);
  return sum;
}

Demand assess(const DistortionModel& model, const std::array<BandLoad, kBands>& loads,
              int slots) noexcept {
  Demand demand = {.loudness = sum_cells(model.loudness().shares, 0, kCells)};
  for (int band = 0; band < kBands; ++band) {
    const BandModel& fates = model.band(band);
    const Sensitivity sensitivity = model.of_band(band);
    BandLoad load = loads[band];
    Damage damage = load.damage(fates);
    demand.slots[band] = load.count;
    demand.timbre_harm += sensitivity.timbre_harm(damage);
    demand.cue_harm += sensitivity.harm(damage) - sensitivity.timbre_harm(damage);

    for (int slot = 0; slot < slots; ++slot) {
      if (slot >= load.count) {
        load.directness[slot] = model.tuning().next_slot * load.lost_purity;
        load.shares[slot] = load.directness[slot] * load.lost;
        load.lost -= load.shares[slot];
        damage = load.damage(fates);
      }
      const float share = load.shares[slot];
      demand.importance[band][slot] = dot(sensitivity.slopes(damage), fates.garbled(share));

      // The fill cannot be made faint enough for the ambience beside one slot that holds nearly
      // all.
      const float unfilled =
          slot == 1 ? model.tuning().lone_loss * std::pow(load.shares[0], 4.0f) : 0;
      const Damage cut = fates.lost(share, load.directness[slot]) + Damage{0, unfilled * share};
      demand.worth[band][slot] = sensitivity.harm(damage + cut) - sensitivity.harm(damage);
    }
  }
  return demand;
}

}  // namespace bearing
