#include "encoder/booster.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "codec/format/transport.h"

namespace bearing {
namespace {

// The boosted level of late, in steps of 6 dB from full scale. Opus spreads its noise across a
// change, where it comes out too loud by as much. So the boost moves only as far as these bounds
// force it to: by one step, unless an onset hides more. Quiet sound is kept near the lowest level
// that Opus codes well, since its noise is heard just before such an onset.
constexpr float kLowest = -8;
constexpr float kUsual = -6;
constexpr float kHighest = -1;

constexpr float kPeakDecay = 0.9f;  // of the power, in a block

// An onset casts a faint echo back into the samples that still have the quiet passage's boost.
constexpr float kLoudestEcho = 8;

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
    const float wanted = was_silent ? kUsual - level : static_cast<float>(boost_);
    const float bounded =
        std::clamp(wanted, std::ceil(kLowest - level), std::floor(kHighest - level));
    boost_ = static_cast<int>(std::clamp<float>(bounded, 0, kMaxBoost));
  }
  apply_boost(config_, from, boost_, samples);
  if (boost_ < from) {
    const float limit = kLoudestEcho * std::max(std::ldexp(std::sqrt(peak_power_), boost_), 1.0f);
    for (int i = 0; i < hop / 2; ++i) {
      for (int slot = 0; slot < config_.slots; ++slot) {
        float& sample = samples[i * config_.channels() + slot];
        sample = std::clamp(sample, -limit, limit);
      }
    }
  }
  return boost_;
}

}  // namespace bearing
