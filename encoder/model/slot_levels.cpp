#include "encoder/model/slot_levels.h"

#include <numeric>

#include "codec/dsp/kernels.h"
#include "codec/dsp/vectors.h"
#include "encoder/model/opus_model.h"

namespace bearing {

float SlotLevels::band_energy(int band, int slot) const noexcept {
  float energy = 0;
  for (int strip = first_strip(band); strip < first_strip(band + 1); ++strip) {
    energy += own[strip][slot];
  }
  return energy;
}

SlotMeter::SlotMeter(const StreamConfig& config)
    : framing_(config.framing),
      spread_(opus_spread(config)),
      hop_(1, config.channels()),
      levels_{{kStrips, config.channels()}, {kStrips, config.channels()}} {}

const SlotLevels& SlotMeter::measure(std::span<const Spectrum> slots) noexcept {
  levels_.own.clear();
  for (int strip = 0; strip < kStrips; ++strip) {
    for (int hop = 0; hop < kHopsPerBlock; ++hop) {
      const ConstRows rows = slots[hop].rows(framing_.strip(strip));
      hop_.clear();
      column_products_add(rows, rows, hop_.all());
      row_add(1, hop_[0], levels_.own[strip]);
      levels_.by_hop[strip][hop] = std::reduce(hop_[0].begin(), hop_[0].end());
    }
  }
  multiply(spread_.all(), levels_.own.all(), levels_.spread.all());
  return levels_;
}

}  // namespace bearing
