#include "encoder/allocation.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

namespace bearing {
namespace {

constexpr float kLoudnessPower = 0.23f;  // Zwicker's, of the energy in one ERB
constexpr float kMaskedBelow = 1e-5f;    // the loudest band of late
constexpr float kPeakDecay = 0.95f;      // in a block
constexpr float kDemandPower = 0.4f;     // of a block's loudness
constexpr float kLeastDistortion = 0.003f;
constexpr float kMetadataPrice = 0.5f;  // a good beam goes on paying after the block that bought it

// The noise of a slot that holds all of a band moves with its source, and so spoils few cues.
constexpr float kLoneRelief = 0.8f;

constexpr float kNextSlot = 0.9f;  // what a beam takes of a pure loss

constexpr float kMetadataShare = 0.135f;
constexpr float kLowRateMetadata = 6000;  // bit/s, allowed even where that is more than the share
constexpr float kSurchargeRate = 0.15f;
constexpr float kMostSurcharge = 10;

// How much of each block enters the averages.
constexpr float kShortTermRate = 0.3f;
constexpr float kNoiseRate = 0.2f;
constexpr float kLongTermRate = 0.08f;
constexpr int kLoudnessBlocks = 40;

// The harm of cutting a slot from a band, by its energy. The decoder's fill covers for ambience,
// and not for a source.
constexpr float kCutAmbience = 1;
constexpr float kCutSource = 2;            // in addition
constexpr float kWidthHoldBitrate = 3000;  // that a change of bandwidth must be worth

void blend(float& average, float value, float rate) { average += rate * (value - average); }

float band_erbs(int band) {
  const auto erb_number = [](int hz) {
    return std::log(228.7f + static_cast<float>(std::clamp(hz, 50, 17000))) / 0.108f;
  };
  return erb_number(kBandEdgesHz[band + 1]) - erb_number(kBandEdgesHz[band]);
}

int width_in_use(const BlockParameters& block, int slot) {
  int width = 0;
  for (int band = 0; band < kBands; ++band) {
    while (slot < block.bands[band].count && !width_covers(width, band)) ++width;
  }
  return width;
}

}  // namespace

Allocator::Allocator(const RatePlan& plan)
    : plan_(plan),
      audio_bitrate_(0.85f * (1 - plan.head_locked_share) * static_cast<float>(plan.bitrate)),
      price_(0.1f / audio_bitrate_),
      importance_(plan.config.slots, kBands),
      long_term_importance_(importance_),
      cut_harm_(importance_),
      noise_(importance_),
      harm_(plan.config.slots, OpusModel::kQualities) {
  allowed_widths_.fill(kFullWidth);
  distortions_.fill(0.1f);

  // Until there is sound to go by, expect an even split.
  int quality = 0;
  const float each = audio_bitrate_ / static_cast<float>(plan.config.slots);
  while (quality + 1 < OpusModel::kQualities && model_.bitrate(kFullWidth, quality) < each)
    ++quality;
  for (int slot = 0; slot < plan.config.slots; ++slot) {
    for (int band = 0; band < kBands; ++band)
      noise_[slot][band] = model_.noise(kFullWidth, quality, band);
  }
}

void Allocator::weigh(const std::array<float, kBands>& energies) noexcept {
  peak_density_ *= kPeakDecay;
  for (int band = 0; band < kBands; ++band) {
    peak_density_ = std::max(peak_density_, energies[band] / band_erbs(band));
  }
  const float floor = kMaskedBelow * peak_density_ + std::numeric_limits<float>::min();

  loudness_ = std::numeric_limits<float>::min();
  for (int band = 0; band < kBands; ++band) {
    const float erbs = band_erbs(band);
    const float density = energies[band] / erbs;
    loudness_shares_[band] =
        erbs * std::pow(density, kLoudnessPower) * (density / (density + floor));
    loudness_ += loudness_shares_[band];
  }
  for (float& share : loudness_shares_) share /= loudness_;
}

int Allocator::slot_count(int band) const noexcept {
  int count = 0;
  while (count < plan_.config.slots && width_covers(allowed_widths_[count], band)) ++count;
  return count;
}

SearchCosts Allocator::costs(int band) const noexcept {
  SearchCosts costs;
  for (int slot = 0; slot < plan_.config.slots; ++slot) costs.noise[slot] = noise_[slot][band];
  // The bits follow the sound, so offer the best noise first: that keeps the slots in order.
  std::sort(costs.noise.begin(), costs.noise.begin() + plan_.config.slots);
  const float slope = loudness_shares_[band] / std::sqrt(distortions_[band]);
  costs.bit = std::min(kMetadataPrice * metadata_surcharge_ * price_ /
                           plan_.config.framing.block_s() / (slope + 1e-9f),
                       0.1f);
  return costs;
}

void Allocator::spend_metadata(int bits) noexcept {
  const auto bitrate = static_cast<float>(plan_.bitrate);
  const float allowed = std::max(kMetadataShare * bitrate, std::min(kLowRateMetadata, bitrate / 5));
  const float excess = static_cast<float>(bits) / plan_.config.framing.block_s() / allowed - 1;
  metadata_surcharge_ =
      std::clamp(metadata_surcharge_ * std::exp(kSurchargeRate * excess), 1.0f, kMostSurcharge);
}

Allocation Allocator::allocate(const BlockParameters& block,
                               const std::array<BandLoad, kBands>& loads) noexcept {
  const int slots = plan_.config.slots;
  Allocation allocation;

  // The last block's final window reaches into this packet.
  Widths widths{};
  for (int slot = 0; slot < slots; ++slot) {
    const int width = width_in_use(block, slot);
    widths[slot] = std::max(width, std::exchange(last_widths_[slot], width));
    allocation.bandwidths_hz[slot] = kWidthsHz[widths[slot]];
  }
  if (last_widths_[0] == 0) {
    allocation.shares.fill(1);
    return allocation;
  }

  blocks_ = std::min(blocks_ + 1, kLoudnessBlocks);
  blend(mean_loudness_, loudness_, 1 / static_cast<float>(blocks_));
  if (!plan_.cbr)
    allocation.demand = std::clamp(std::pow(loudness_ / mean_loudness_, kDemandPower), 0.5f, 2.0f);
  for (int band = 0; band < kBands; ++band) learn(band, block.bands[band], loads[band]);

  const float price = split(widths, audio_bitrate_ * allocation.demand);
  price_ *= std::pow(price / price_, long_term_rate());
  for (int slot = 0; slot < slots; ++slot) {
    allocation.shares[slot] = model_.bitrate(widths[slot], qualities_[slot]);
    for (int band = 0; band < kBands; ++band) {
      blend(noise_[slot][band], model_.noise(kFullWidth, qualities_[slot], band), kNoiseRate);
    }
  }
  if (!plan_.fixed_sources) choose_widths();
  return allocation;
}

void Allocator::learn(int band, const SlotList& slots, const BandLoad& load) noexcept {
  float distortion = kLeastDistortion + load.lost;
  for (int slot = 0; slot < slots.count; ++slot) {
    const float share = std::min(load.slots[slot], 1.0f);
    distortion += noise_[slot][band] * share * (1 - kLoneRelief * share);
  }
  distortions_[band] = distortion;

  const float loudness = loudness_shares_[band];
  float lost = load.lost;
  for (int slot = 0; slot < plan_.config.slots; ++slot) {
    // A slot that is not in use is judged by what it would take of the loss.
    const bool used = slot < slots.count;
    const float share = used ? load.slots[slot] : kNextSlot * load.lost_purity * lost;
    if (!used) {
      lost -= share;
      distortion = std::max(distortion - share, kLeastDistortion);
    }
    const float importance = loudness * share / std::sqrt(distortion);
    const float salience = used ? static_cast<float>(slots[slot].directness) / kMaxDirectness
                                : share / (share + lost + 1e-9f);
    const float cut_harm = 2 * loudness * (std::sqrt(distortion + share) - std::sqrt(distortion)) *
                           (kCutAmbience + kCutSource * salience);

    blend(importance_[slot][band], used ? importance : 0, kShortTermRate);
    blend(long_term_importance_[slot][band], importance, long_term_rate());
    blend(cut_harm_[slot][band], cut_harm, long_term_rate());
  }
}

// Sets the qualities that spend `bitrate`, and returns the price at which they do.
float Allocator::split(const Widths& widths, float bitrate) noexcept {
  const int slots = plan_.config.slots;
  for (int slot = 0; slot < slots; ++slot) {
    model_.predict(widths[slot], importance_.slice(slot, 1), harm_.slice(slot, 1));
  }
  float low = 1e-13f;
  float high = 1e-3f;
  for (int step = 0; step < 11; ++step) {
    const float price = std::sqrt(low) * std::sqrt(high);
    float spent = 0;
    for (int slot = 0; slot < slots; ++slot) {
      qualities_[slot] = model_.best_quality(widths[slot], harm_[slot], price);
      spent += model_.bitrate(widths[slot], qualities_[slot]);
    }
    (spent > bitrate ? low : high) = price;
  }
  return high;
}

// No slot is wider than the one before it, and the first is never cut.
void Allocator::choose_widths() noexcept {
  for (int slot = 1; slot < plan_.config.slots; ++slot) {
    const int held = allowed_widths_[slot];
    float least = std::numeric_limits<float>::infinity();
    for (int width = 0; width <= allowed_widths_[slot - 1]; ++width) {
      model_.predict(width, long_term_importance_.slice(slot, 1), harm_.slice(slot, 1));
      const int quality = model_.best_quality(width, harm_[slot], price_);
      const float bitrate =
          model_.bitrate(width, quality) + (width == held ? 0 : kWidthHoldBitrate);
      float cost = harm_[slot][quality] + price_ * bitrate;
      for (int band = 0; band < kBands; ++band) {
        if (!width_covers(width, band)) cost += cut_harm_[slot][band];
      }
      if (cost < least) {
        least = cost;
        allowed_widths_[slot] = width;
      }
    }
  }
}

float Allocator::long_term_rate() const noexcept {
  return std::max(kLongTermRate, 1 / static_cast<float>(blocks_));
}

}  // namespace bearing
