#include "encoder/input/array/gain_matcher.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "codec/array/array_response.h"

namespace bearing {
namespace {

// Below lies wind, and above a radian across the radius standing waves part the capsules' levels.
constexpr float kLowestHz = 100, kHighestPhase = 1;

constexpr float kMemoryS = 20;

// 3 dB. A capsule that is further off is broken, not mismatched.
constexpr float kMaxCorrection = 1.41f;

BinRange bins_for(const MicrophoneArray& array, Framing framing) {
  const float highest_hz =
      kHighestPhase * kSpeedOfSound / (2 * kPi * std::max(array.reach_m(), 0.01f));
  const int first = static_cast<int>(kLowestHz / framing.bin_hz(1));
  return {first, std::max(static_cast<int>(highest_hz / framing.bin_hz(1)), first + 2)};
}

}  // namespace

GainMatcher::GainMatcher(const MicrophoneArray& array, Framing framing)
    : bins_(bins_for(array, framing)),
      memory_(std::exp(-framing.block_s() / kMemoryS)),
      shares_(array.channels()),
      gains_(array.channels(), 1),
      sorted_(array.channels()),
      matched_(kHopsPerBlock, Spectrum(framing.bins(), array.channels())) {}

// Each bin counts by the fourth root of its power: neither one loud tone decides, nor the capsules'
// own noise in a pause.
void GainMatcher::listen(const Spectrum& spectrum) noexcept {
  for (int bin = bins_.first; bin < bins_.last; ++bin) {
    float power = 0;
    for (int i = 0; i < spectrum.channels(); ++i) power += std::norm(spectrum.at(bin, i));
    if (!(power > 1e-30f)) continue;
    const float weight = std::sqrt(std::sqrt(power)) / power;
    for (int i = 0; i < spectrum.channels(); ++i)
      shares_[i] += weight * std::norm(spectrum.at(bin, i));
  }
}

// The gains keep the mean of the capsules as it is.
void GainMatcher::update_gains() noexcept {
  std::ranges::partial_sort_copy(shares_, sorted_);
  const float usual =
      std::sqrt(sorted_[sorted_.size() / 2]) * std::sqrt(sorted_[(sorted_.size() - 1) / 2]);
  if (!(usual > 1e-20f)) return;
  for (std::size_t i = 0; i < gains_.size(); ++i) {
    gains_[i] = 1 / std::clamp(std::sqrt(shares_[i] / usual), 1 / kMaxCorrection, kMaxCorrection);
  }
  const float mean = std::reduce(gains_.begin(), gains_.end()) / static_cast<float>(gains_.size());
  for (float& gain : gains_) gain /= mean;
}

std::span<const Spectrum> GainMatcher::process(std::span<const Spectrum> input) noexcept {
  for (float& share : shares_) share *= memory_;
  for (const Spectrum& spectrum : input) listen(spectrum);
  update_gains();
  for (int hop = 0; hop < kHopsPerBlock; ++hop) {
    const ConstRows from = input[hop].all();
    const Rows to = matched_[hop].all();
    for (int row = 0; row < from.rows; ++row) {
      for (std::size_t i = 0; i < gains_.size(); ++i) to[row][i] = gains_[i] * from[row][i];
    }
  }
  return matched_;
}

}  // namespace bearing
