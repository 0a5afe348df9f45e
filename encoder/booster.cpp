#include "encoder/booster.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "codec/format/transport.h"

namespace bearing {
namespace {

// The boosted level of late, in steps of 6 dB from full scale. Opus spreads its noise across a
// change, where it comes out too loud by as much, and lets its levels fall only so fast. So the
// boost moves only as far as the first bounds force it to, and comes down one step at a time,
// unless an onset would pass the last bound. Quiet sound is kept near the lowest level that Opus
// codes well, which leaves the most room for one.
constexpr float kLowest = -8;
constexpr float kUsual = -6;
constexpr float kHighest = -1;
constexpr float kHighestOnset = 4;

constexpr float kPeakDecay = 0.9f;  // of the power, in a block

}  // namespace

int Booster::process(float peak_energy, std::span<float> samples) noexcept {
  const int hop = config_.framing.hop;
  const bool was_silent = peak_power_ == 0;
  peak_power_ = std::max(kPeakDecay * peak_power_, peak_energy / static_cast<float>(hop * hop));
  const int from = boost_;
  if (peak_energy == 0) {
    // Opus's noise rings on in the first silent block, and must be lowered like the sound before.
    if (was_silent) boost_ = 0;
    peak_power_ = 0;
  } else {
    const float level = std::log2(peak_power_) / 2;
    float wanted = was_silent ? kUsual - level : static_cast<float>(boost_);
    if (level + wanted > kHighest) wanted -= 1;
    const float bounded =
        std::clamp(wanted, std::ceil(kLowest - level), std::floor(kHighestOnset - level));
    boost_ = static_cast<int>(std::clamp<float>(bounded, 0, kMaxBoost));
  }
  apply_boost(config_, from, boost_, samples);
  return boost_;
}

}  // namespace bearing
