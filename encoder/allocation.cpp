#include "encoder/allocation.h"

#include <cmath>

namespace bearing {
namespace {

constexpr float kLoudnessPower = 0.23f;
constexpr float kTilt = 0.19f;
constexpr float kSlope = 1.6f;
constexpr float kNoiseAtZero = 0.7f;
constexpr float kSideBits = 130;
constexpr float kSideBase = 1000;
constexpr float kBitPrice = 0.4f;
constexpr float kDistortionFloor = 0.003f;
constexpr float kSlowRate = 0.08f;
constexpr float kFastRate = 1;
constexpr float kWidthHold = 0.1f;
constexpr float kDemandPower = 0.3f;
constexpr float kNextSlot = 2;
constexpr float kNoiseRate = 0.2f;
constexpr int kAdaptWidths = 0;
constexpr int kFullSlots = 16;
constexpr int kNarrow = 1;
constexpr float kMinRate = 5000;

constexpr std::array kWidthsHz = {0, 4000, 8000, 12000, 20000};
constexpr int kFull = 4;
constexpr int kLevels = 48;
constexpr float kLevelStep = 0.25f;

float celt_band(float hz) {
  if (hz < 1600) return hz / 200;
  return 8 + 13 * std::log(hz / 1600) / std::log(20000.0f / 1600);
}
float centre(int band) {
  return static_cast<float>(kBandEdgesHz[band] + kBandEdgesHz[band + 1]) / 2;
}
float erbs(int band) {
  return std::log((228.7f + kBandEdgesHz[band + 1]) / (228.7f + std::max(kBandEdgesHz[band], 50))) /
         0.108f;
}

struct Model {
  std::array<std::array<float, kBands>, kLevels> noise;
  std::array<std::array<float, 5>, kLevels> rate;
  std::array<int, 5> bands;
};
Model model;

void build() {
  for (int w = 0; w <= kFull; ++w)
    model.bands[w] =
        static_cast<int>(std::ranges::find(kBandEdgesHz, kWidthsHz[w]) - kBandEdgesHz.begin());
  for (int level = 0; level < kLevels; ++level) {
    model.rate[level] = {};
    for (int band = 0; band < kBands; ++band) {
      const float depth = std::max(0.0f, kLevelStep * level - kTilt * celt_band(centre(band)));
      model.noise[level][band] = kNoiseAtZero * std::exp2(-kSlope * depth);
      for (int w = 1; w <= kFull; ++w)
        if (band < model.bands[w])
          model.rate[level][w] += depth * 2 * (kBandEdgesHz[band + 1] - kBandEdgesHz[band]);
    }
    for (int w = 1; w <= kFull; ++w)
      model.rate[level][w] += kSideBase + kSideBits * celt_band(kWidthsHz[w]);
  }
}

struct Point {
  int level;
  float cost;
};

Point best_level(const std::array<float, kBands>& importance, int width, float price) {
  float lost = 0;
  for (int band = model.bands[width]; band < kBands; ++band) lost += importance[band];
  if (width == 0) return {0, lost};
  Point best{0, 1e30f};
  for (int level = 0; level < kLevels; ++level) {
    if (model.rate[level][width] < kMinRate) continue;
    float cost = lost + price * model.rate[level][width];
    for (int band = 0; band < model.bands[width]; ++band)
      cost += importance[band] * model.noise[level][band];
    if (cost < best.cost)
      best = {level, cost};
    else
      break;
  }
  return best;
}

}  // namespace

Allocator::Allocator(const RatePlan& plan) : plan_(plan) {
  build();
  audio_bitrate_ = 0.85f * static_cast<float>(plan.bitrate - plan.head_locked_bitrate);
  for (int slot = 0; slot < plan.config.slots; ++slot) {
    widths_[slot] = slot < kFullSlots ? kFull : kNarrow;
    noise_[slot].fill(0.05f + 0.02f * slot);
  }
  last_widths_ = widths_;
  distortion_.fill(0.1f);
  price_ = 0.1f / audio_bitrate_;
}

void Allocator::weigh(const std::array<float, kBands>& energies) noexcept {
  loudness_ = 1e-20f;
  for (int band = 0; band < kBands; ++band) {
    weights_[band] = erbs(band) * std::pow(energies[band] / erbs(band), kLoudnessPower);
    loudness_ += weights_[band];
  }
  for (float& weight : weights_) weight /= loudness_;
  ++blocks_;
  mean_loudness_ += (loudness_ - mean_loudness_) / static_cast<float>(std::min(blocks_, 40));
}

int Allocator::slot_count(int band) const noexcept {
  int count = 0;
  while (count < plan_.config.slots && band < model.bands[widths_[count]]) ++count;
  return count;
}

SearchCosts Allocator::costs(int band) const noexcept {
  SearchCosts costs;
  for (int slot = 0; slot < plan_.config.slots; ++slot) costs.noise[slot] = noise_[slot][band];
  const float blocks_per_second = kSampleRate / static_cast<float>(plan_.config.framing.block());
  costs.bit = std::min(0.1f, kBitPrice * price_ * blocks_per_second * std::sqrt(distortion_[band]) /
                                 (weights_[band] + 1e-9f));
  return costs;
}

float Allocator::solve(const Importance& importance, float bitrate,
                       std::array<float, kMaxSlots>& rates) noexcept {
  float low = std::log(1e-12f), high = std::log(1e-2f);
  for (int step = 0; step < 12; ++step) {
    const float mid = (low + high) / 2;
    float sum = 0;
    for (int slot = 0; slot < plan_.config.slots; ++slot) {
      const int width = std::max(widths_[slot], last_widths_[slot]);
      levels_[slot] = best_level(importance[slot], width, std::exp(mid)).level;
      sum += rates[slot] = model.rate[levels_[slot]][width];
    }
    (sum > bitrate ? low : high) = mid;
  }
  return std::exp(high);
}

void Allocator::choose_widths(const Importance& importance) noexcept {
  for (int slot = 1; slot < plan_.config.slots; ++slot) {
    int best = 0;
    float best_cost = 1e30f;
    for (int width = 0; width <= widths_[slot - 1]; ++width) {
      const float cost = best_level(importance[slot], width, price_).cost -
                         (width == widths_[slot] ? kWidthHold * price_ * 10000 : 0);
      if (cost < best_cost) best_cost = cost, best = width;
    }
    widths_[slot] = best;
  }
}

Allocation Allocator::allocate(const BlockLoad& load) noexcept {
  const float slow_rate = std::max(kSlowRate, 1.0f / blocks_);
  for (int band = 0; band < kBands; ++band) {
    const int count = slot_count(band);
    float distortion = kDistortionFloor + load[band].lost;
    for (int slot = 0; slot < count; ++slot)
      distortion += noise_[slot][band] * load[band].slots[slot];
    distortion_[band] = distortion;
    float lost = load[band].lost, dimensions = load[band].lost_dimensions;
    for (int slot = 0; slot < plan_.config.slots; ++slot) {
      float share = load[band].slots[slot];
      if (slot >= count) {
        share = lost * std::min(1.0f, kNextSlot / std::max(dimensions, 1.0f));
        lost -= share;
        dimensions -= 1;
      }
      const float importance = weights_[band] * share / std::sqrt(distortion);
      fast_[slot][band] += kFastRate * ((slot < count ? importance : 0) - fast_[slot][band]);
      slow_[slot][band] += slow_rate * (importance - slow_[slot][band]);
    }
  }
  Allocation allocation;
  allocation.demand = std::pow(loudness_ / mean_loudness_, kDemandPower);
  const float price = solve(fast_, audio_bitrate_ * allocation.demand, allocation.shares);
  price_ *= std::pow(price / price_, slow_rate);
  float sum = 0;
  for (float share : allocation.shares) sum += share;
  for (int slot = 0; slot < plan_.config.slots; ++slot) {
    allocation.shares[slot] /= sum;
    allocation.bandwidth_hz[slot] = kWidthsHz[std::max(widths_[slot], last_widths_[slot])];
    for (int band = 0; band < kBands; ++band)
      noise_[slot][band] += kNoiseRate * (model.noise[levels_[slot]][band] - noise_[slot][band]);
  }
  last_widths_ = widths_;
  if (kAdaptWidths && !plan_.fixed_sources) choose_widths(slow_);
  return allocation;
}

}  // namespace bearing
