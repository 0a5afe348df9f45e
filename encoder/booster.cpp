#include "encoder/booster.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "codec/format/transport.h"

namespace bearing {
namespace {

// The boosted level of late, in steps of 6 dB from full scale. A change is a small disturbance to
// Opus, so none is made within these bounds.
constexpr float kLowest = -6;
constexpr float kUsual = -2;
constexpr float kHighest = 1;

constexpr float kPeakDecay = 0.9f;  // of the power, in a block

// An onset casts a faint echo back into the samples that still have the quiet passage's boost.
constexpr float kLoudestEcho = 8;

}  // namespace

int Booster::process(float peak_energy, std::span<float> samples) noexcept {
  const int hop = config_.framing.hop;
  peak_power_ = std::max(kPeakDecay * peak_power_, peak_energy / static_cast<float>(hop * hop));
  const int from = boost_;
  if (peak_energy == 0) {
    boost_ = 0;
    peak_power_ = 0;
  } else if (const float level = std::log2(peak_power_) / 2;
             level + static_cast<float>(boost_) < kLowest ||
             level + static_cast<float>(boost_) > kHighest) {
    boost_ = static_cast<int>(std::clamp<float>(kUsual - level, 0, kMaxBoost));
  }
  apply_boost(config_, from, boost_, samples);
  if (boost_ < from) {
    const float limit = kLoudestEcho * std::max(std::ldexp(std::sqrt(peak_power_), boost_), 1.0f);
    for (int i = 0; i < hop / 2; ++i) {
      for (int slot = config_.pair_slots(); slot < config_.slots; ++slot) {
        float& sample = samples[i * config_.channels() + slot];
        sample = std::clamp(sample, -limit, limit);
      }
    }
  }
  return boost_;
}

}  // namespace bearing
