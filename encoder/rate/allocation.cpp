#include "encoder/rate/allocation.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

namespace bearing {
namespace {

// A block's bits grow with this power of its loudness against the average, within these bounds.
constexpr float kDemandPower = 0.44f;
constexpr float kLeastDemand = 0.5f;
constexpr float kMostDemand = 2;

constexpr float kLeastDistortion = 0.005f;  // what the filterbank's leaks leave at any rate

// What the first block goes by.
constexpr float kFirstMetadataShare = 0.15f;
constexpr float kFirstDistortion = 0.1f;

// The noise of a slot that holds all of a band moves with its source, and so spoils few cues. This
// share of it does not count.
constexpr float kLoneRelief = 0.79f;

// A ceiling keeps the noise in a strip from counting as more than so many times its sound.
constexpr float kMostSmear = 2;

// What one more beam would take of a loss that is a single signal.
constexpr float kNextSlot = 0.85f;

// The bands' bits cost a part of the price, since a good beam goes on paying after the block that
// bought it. While they take more than their share, that part grows by the surcharge.
constexpr float kMetadataPrice = 0.36f;
constexpr float kMetadataShare = 0.135f;
constexpr float kLowRateMetadata = 6000;  // bit/s, allowed even where that is more than the share
constexpr float kSurchargeRate = 0.15f;
constexpr float kMostSurcharge = 10;
constexpr float kDearestBit = 0.05f;  // of a band's energy

// How much of each block enters the averages.
constexpr float kShortTermRate = 0.4f;
constexpr float kNoiseRate = 0.21f;
constexpr float kLongTermRate = 0.1f;
constexpr int kLoudnessBlocks = 40;

// The harm of cutting a slot from a band, by its energy. The decoder's fill covers for ambience,
// and not for a source.
constexpr float kCutAmbience = 1.4f;
constexpr float kCutSource = 2.4f;         // in addition
constexpr float kWidthHoldBitrate = 3000;  // that a change of bandwidth must be worth

// Among partials a cut does less harm than the slot's energy says: signatures move what it held to
// the slots that remain. The harm falls exponentially with the peakiness beyond that of noise. Not
// so at first order, where the slots hold the scene exactly until one is cut.
constexpr float kNoisePeakiness = 0.6f;
constexpr float kPartialsRelief = 1.5f;
constexpr float kLeastCutShare = 0.15f;

// Of a fixed rate: what the framing leaves, and what the metadata must leave.
constexpr float kUnframed = 0.97f;
constexpr float kLeastAudioShare = 0.33f;

// At a constant quality: the error at the ears, as a product of powers that was fitted to the score
// on scenes of every kind; how fast the rate follows it; and its bounds, against the plan's rate.
constexpr float kErrorScale = 37;
constexpr float kErrorPower = 0.88f;
constexpr float kPricePower = 0.14f;
constexpr float kConcentrationPower = 0.36f;
constexpr float kQualityPace = 0.1f;
constexpr float kFirstQualityPace = 2.5f;
constexpr float kLeastQualityShare = 0.06f;
constexpr float kMostQualityShare = 3;

// The price of 1 bit/s is found by bisection between these.
constexpr float kLeastPrice = 1e-13f;
constexpr float kMostPrice = 1e-3f;
constexpr int kBisections = 11;

constexpr float kTiny = 1e-9f;

void blend(float& average, float value, float rate) { average += rate * (value - average); }

int width_in_use(const BlockParameters& block, int slot) {
  int width = 0;
  for (int band = 0; band < kBands; ++band) {
    while (slot < block.bands[band].count && !width_covers(width, band)) ++width;
  }
  return width;
}

}  // namespace

Allocator::Allocator(const RatePlan& plan, const Loudness& loudness)
    : plan_(plan),
      loudness_(loudness),
      audio_bitrate_((1 - kFirstMetadataShare) * plan.scene_bitrate()),
      metadata_bitrate_(kFirstMetadataShare * plan.scene_bitrate()),
      price_(kFirstDistortion / audio_bitrate_),
      importance_(plan.config.slots, kBands),
      long_term_importance_(importance_),
      cut_harm_(importance_),
      noise_(importance_),
      harm_(plan.config.slots, OpusModel::kQualities) {
  allowed_widths_.fill(kFullWidth);
  distortions_.fill(kFirstDistortion);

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
  const float slope = band_loudness(band) / std::sqrt(distortions_[band]);
  costs.bit =
      std::min(kMetadataPrice * metadata_surcharge_ * bit_price() / (slope + kTiny), kDearestBit);
  return costs;
}

float Allocator::bit_price() const noexcept { return price_ / plan_.config.framing.block_s(); }

void Allocator::spend_metadata(int band_bits, int other_bits) noexcept {
  const float block_s = plan_.config.framing.block_s();
  blend(metadata_bitrate_, static_cast<float>(band_bits + other_bits) / block_s, kLongTermRate);
  const float bitrate =
      plan_.target_error ? audio_bitrate_ + metadata_bitrate_ : static_cast<float>(plan_.bitrate);
  const float allowed = std::max(kMetadataShare * bitrate, std::min(kLowRateMetadata, bitrate / 5));
  const float excess = static_cast<float>(band_bits) / block_s / allowed - 1;
  metadata_surcharge_ =
      std::clamp(metadata_surcharge_ * std::exp(kSurchargeRate * excess), 1.0f, kMostSurcharge);
}

Allocation Allocator::allocate(const BlockParameters& block,
                               const std::array<BandLoad, kBands>& loads,
                               const SlotLevels& levels) noexcept {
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
    allocation.bitrate = audio_bitrate_;
    return allocation;
  }

  blocks_ = std::min(blocks_ + 1, kLoudnessBlocks);
  blend(mean_loudness_, loudness_.total(), 1 / static_cast<float>(blocks_));
  if (!plan_.cbr) {
    allocation.demand = std::clamp(std::pow(loudness_.total() / mean_loudness_, kDemandPower),
                                   kLeastDemand, kMostDemand);
  }
  error_ = 0;
  for (int band = 0; band < kBands; ++band) {
    learn_noise(band, block.bands[band], loads[band], levels);
    learn_cuts(band, block.bands[band], loads[band]);
  }
  if (plan_.target_error) {
    follow_quality(*plan_.target_error);
  } else {
    audio_bitrate_ = std::max(kUnframed * plan_.scene_bitrate() - metadata_bitrate_,
                              kLeastAudioShare * plan_.scene_bitrate());
  }
  allocation.bitrate = audio_bitrate_;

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

// Strip by strip, since beside a tone there is little sound to hide its noise.
void Allocator::learn_noise(int band, const SlotList& slots, const BandLoad& load,
                            const SlotLevels& levels) noexcept {
  std::array<float, kMaxSlots> importance{};
  float mean_root = 0;
  for (int strip = first_strip(band); strip < first_strip(band + 1); ++strip) {
    const int first = kStripEdges[strip], last = kStripEdges[strip + 1];
    const float energy = loudness_.energy(first, last) * load.gain * load.gain;
    std::array<float, kMaxSlots> shares{};
    float distortion = kLeastDistortion + load.lost;
    for (int slot = 0; slot < slots.count; ++slot) {
      shares[slot] =
          std::min(load.exposures[slot] * levels.smeared()[strip][slot], kMostSmear * energy) /
          (energy + 1e-35f);
      const float alone = std::min({load.slots[slot], shares[slot], 1 / (shares[slot] + kTiny)});
      distortion += noise_[slot][band] * shares[slot] * (1 - kLoneRelief * alone);
    }
    const float loudness = loudness_.share(first, last);
    const float root = std::sqrt(distortion);
    for (int slot = 0; slot < slots.count; ++slot)
      importance[slot] += loudness * shares[slot] / root;
    mean_root += loudness * root;
  }
  error_ += mean_root;
  mean_root /= band_loudness(band) + kTiny;
  distortions_[band] = std::max(mean_root * mean_root, kLeastDistortion);

  for (int slot = 0; slot < plan_.config.slots; ++slot) {
    blend(importance_[slot][band], importance[slot], kShortTermRate);
    if (slot < slots.count)
      blend(long_term_importance_[slot][band], importance[slot], long_term_rate());
  }
}

// A slot that is not in use is judged by what it would take of the loss.
void Allocator::learn_cuts(int band, const SlotList& slots, const BandLoad& load) noexcept {
  const float loudness = band_loudness(band);
  float distortion = distortions_[band];
  float lost = load.lost;
  const float partials =
      plan_.config.scene.order > 1 ? loudness_.peakiness(band) - kNoisePeakiness : 0;
  const float counted = std::clamp(std::exp(-kPartialsRelief * partials), kLeastCutShare, 1.0f);
  for (int slot = 0; slot < plan_.config.slots; ++slot) {
    const bool used = slot < slots.count;
    const float share = used ? load.slots[slot] : kNextSlot * load.lost_purity * lost;
    if (!used) {
      lost -= share;
      distortion = std::max(distortion - share, kLeastDistortion);
      blend(long_term_importance_[slot][band], loudness * share / std::sqrt(distortion),
            long_term_rate());
    }
    const float salience = used ? static_cast<float>(slots[slot].directness) / kMaxDirectness
                                : share / (share + lost + kTiny);
    const float cut_harm = 2 * loudness * (std::sqrt(distortion + share) - std::sqrt(distortion)) *
                           (kCutAmbience + kCutSource * salience);
    blend(cut_harm_[slot][band], counted * cut_harm, long_term_rate());
  }
}

// Loud blocks count for more, as they do for a listener. The first ones move the rate furthest.
void Allocator::follow_quality(float target_error) noexcept {
  const float expected = kErrorScale * std::pow(error_, kErrorPower) *
                         std::pow(price_, kPricePower) *
                         std::exp(kConcentrationPower * loudness_.concentration());
  const float weight = std::min(loudness_.total() / mean_loudness_, kMostDemand);
  const float pace = std::max(kQualityPace, kFirstQualityPace / static_cast<float>(blocks_ + 1));
  const float excess = std::clamp(std::log(expected / target_error), -1.0f, 1.0f);
  audio_bitrate_ = std::clamp(audio_bitrate_ * std::exp(pace * weight * excess),
                              kLeastQualityShare * plan_.scene_bitrate(),
                              kMostQualityShare * plan_.scene_bitrate());
}

// Sets the qualities that spend `bitrate`, and returns the price at which they do.
float Allocator::split(const Widths& widths, float bitrate) noexcept {
  const int slots = plan_.config.slots;
  for (int slot = 0; slot < slots; ++slot) {
    model_.predict(widths[slot], importance_.slice(slot, 1), harm_.slice(slot, 1));
  }
  float low = kLeastPrice;
  float high = kMostPrice;
  for (int step = 0; step < kBisections; ++step) {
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

float Allocator::band_loudness(int band) const noexcept {
  return loudness_.share(first_cell(band), first_cell(band + 1));
}

float Allocator::long_term_rate() const noexcept {
  return std::max(kLongTermRate, 1 / static_cast<float>(blocks_));
}

}  // namespace bearing
