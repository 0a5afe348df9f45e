#include "encoder/model/slot_levels.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "codec/dsp/kernels.h"
#include "codec/dsp/vectors.h"
#include "codec/format/transport.h"

namespace bearing {
namespace {

// Of a tone's energy, a cell d cells away gets kLeak / d^2, and far less beyond kLeakCells.
constexpr float kLeak = 0.022f;
constexpr float kLeakCells = 8;

// A ceiling is set where the leak passes this share of the sound, and lifted at half of it.
constexpr float kLeakToLimit = 2.4f;
constexpr float kScarceBitrate = 56'000;  // below it a ceiling has to spare more noise
constexpr float kFineNoise = 0.015f;  // below it, Opus codes a leak well, and it counts for less
constexpr float kTowardsPeak = 1.5f;  // from the mean hop to the loudest, for a leak as loud
constexpr float kCeilingHold = 0.7f;  // in steps

// CELT knows only the energy of each of its bands. Where bits are short, this share of it is spread
// evenly. The edges are in cells.
constexpr float kBandSpread = 0.11f;
constexpr std::array kCeltEdges = {0,  2,  4,  6,  8,  10, 12, 14, 16,  20,  24,
                                   28, 32, 40, 48, 56, 68, 80, 96, 120, 156, 200};

// What reaches one strip of another's energy, if that is spread evenly over CELT's bands.
float shared_celt_band(int from, int to) {
  float share = 0;
  for (std::size_t band = 0; band + 1 < kCeltEdges.size(); ++band) {
    const int low = kCeltEdges[band], high = kCeltEdges[band + 1];
    const auto overlap = [&](int strip) {
      return std::max(std::min(high, kStripEdges[strip + 1]) - std::max(low, kStripEdges[strip]),
                      0);
    };
    share += static_cast<float>(overlap(from) * overlap(to)) / static_cast<float>(high - low);
  }
  return share / static_cast<float>(kStripEdges[from + 1] - kStripEdges[from]);
}

float sum(std::span<const float> values) { return std::reduce(values.begin(), values.end()); }

}  // namespace

SlotLevels::SlotLevels(const StreamConfig& config, float bitrate)
    : framing_(config.framing),
      leak_to_limit_(kLeakToLimit * std::pow(std::max(kScarceBitrate / bitrate, 1.0f), 2.0f)),
      smear_(kStrips, kStrips),
      own_(kStrips, config.channels()),
      smeared_(own_),
      hop_(1, config.channels()) {
  for (int to = 0; to < kStrips; ++to) {
    for (int from = 0; from < kStrips; ++from) {
      const auto apart = static_cast<float>(kStripEdges[to] + kStripEdges[to + 1] -
                                            kStripEdges[from] - kStripEdges[from + 1]) /
                         2;
      const auto cells = static_cast<float>(kStripEdges[to + 1] - kStripEdges[to]);
      const float far = apart / kLeakCells;
      const float leak = cells * kLeak / (apart * apart * (1 + far * far));
      smear_[to][from] = to == from ? 1 : leak + kBandSpread * shared_celt_band(from, to);
    }
  }
}

void SlotLevels::measure(std::span<const Spectrum> slots) noexcept {
  own_.clear();
  for (int strip = 0; strip < kStrips; ++strip) {
    for (int hop = 0; hop < kHopsPerBlock; ++hop) {
      const ConstRows rows = slots[hop].rows(framing_.strip(strip));
      hop_.clear();
      column_products_add(rows, rows, hop_.all());
      row_add(1, hop_[0], own_[strip]);
      totals_[strip][hop] = sum(hop_[0]);
    }
  }
  multiply(smear_.all(), own_.all(), smeared_.all());
}

float SlotLevels::band_energy(int band, int slot) const noexcept {
  float energy = 0;
  for (int strip = first_strip(band); strip < first_strip(band + 1); ++strip) {
    energy += own_[strip][slot];
  }
  return energy;
}

float SlotLevels::peak_energy() const noexcept {
  std::array<float, kHopsPerBlock> hops{};
  for (const auto& strip : totals_) std::ranges::transform(strip, hops, hops.begin(), std::plus{});
  return std::ranges::max(hops);
}

Ceilings SlotLevels::ceilings(const Ceilings& last, ConstRows noise) const noexcept {
  Ceilings ceilings{};
  for (int strip = 0; strip < kStrips; ++strip) {
    const float own = sum(totals_[strip]);
    const int band = band_of_cell(kStripEdges[strip]);
    float leak = 0;
    for (int slot = 0; slot < noise.rows; ++slot) {
      leak += std::min(noise[slot][band] / kFineNoise, 1.0f) *
              (smeared_[strip][slot] - own_[strip][slot]);
    }
    if (!(own > 0 && leak > own * leak_to_limit_ / (last[strip] > 0 ? 2 : 1))) continue;
    const float energy = std::lerp(own / kHopsPerBlock, std::ranges::max(totals_[strip]),
                                   std::min(kTowardsPeak * own / leak, 1.0f));
    const float level = kUnityCeiling + std::log2(energy) -
                        std::log2(static_cast<float>(framing_.strip(strip).size()));
    ceilings[strip] = std::abs(level - static_cast<float>(last[strip])) < kCeilingHold
                          ? last[strip]
                          : static_cast<int>(std::lround(std::clamp<float>(level, 1, kMaxCeiling)));
  }
  return ceilings;
}

}  // namespace bearing
