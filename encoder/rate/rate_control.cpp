#include "encoder/rate/rate_control.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "codec/format/packet.h"

namespace bearing {
namespace {

// An overshoot of the bitrate is recovered in about this time. What silence saves is capped, so
// that the sound after it does not burst.
constexpr float kRecoveryS = 0.6f;
constexpr float kMostCreditS = 0.25f;
constexpr float kFileHeaderBytes = 110;

// Metadata comes in bursts, at onsets, just when the sound needs its bits too. So the sound makes
// room only for a slow average of it, and keeps a share whatever that is.
constexpr float kSideRate = 0.025f;
constexpr float kLeastAudioShare = 0.45f;
constexpr float kMostSwing = 2;  // of a block's bits against the average, up or down

// What the first block goes by.
constexpr float kFirstSideShare = 0.15f;
constexpr float kMostFirstSideBytes = 160;
constexpr float kFirstHarm = 0.08f;

// How fast the rate follows a constant quality, and its bounds against the plan's rate.
constexpr float kQualityPace = 0.1f;
constexpr float kLeastQualityShare = 0.06f;
constexpr float kMostQualityShare = 3;

// The price of 1 bit/s is found by bisection between these.
constexpr float kLeastPrice = 1e-13f;
constexpr float kMostPrice = 1e-3f;
constexpr int kBisections = 11;

constexpr int kMostBlocks = 1000;

void blend(float& average, float value, float rate) { average += rate * (value - average); }

int width_in_use(const Demand& demand, int slot) {
  int width = 0;
  for (int band = 0; band < kBands; ++band) {
    while (slot < demand.slots[band] && !width_covers(width, band)) ++width;
  }
  return width;
}

}  // namespace

RateControl::RateControl(const RatePlan& plan)
    : plan_(plan),
      tuning_(*plan.tuning),
      price_(kFirstHarm / plan.scene_bitrate()),
      // The pre-skip and the last packet's padding add about one packet to a file.
      debt_bytes_(kFileHeaderBytes + plan.packet_bytes()),
      side_bytes_(std::min(kFirstSideShare * plan.packet_bytes(), kMostFirstSideBytes)),
      quality_bitrate_((1 - kFirstSideShare) * static_cast<float>(plan.bitrate)),
      importance_(plan.config.slots, kBands),
      long_term_importance_(importance_),
      worth_(importance_),
      harm_(plan.config.slots, OpusModel::kQualities) {
  allowed_widths_.fill(kFullWidth);

  // Until there is sound to go by, expect an even split.
  int quality = 0;
  const float each = plan.scene_bitrate() / static_cast<float>(plan.config.slots);
  while (quality + 1 < OpusModel::kQualities && opus_.bitrate(kFullWidth, quality + 1) < each) {
    ++quality;
  }
  for (int band = 0; band < kBands; ++band) {
    std::fill_n(noise_[band].begin(), plan.config.slots, opus_.noise(kFullWidth, quality, band));
  }
}

Outlook RateControl::outlook() const noexcept {
  Outlook outlook = {price_ / plan_.config.framing.block_s(), {}, noise_};
  for (int band = 0; band < kBands; ++band) {
    int& count = outlook.slots[band];
    while (count < plan_.config.slots && width_covers(allowed_widths_[count], band)) ++count;
  }
  return outlook;
}

Budget RateControl::allocate(const Demand& demand, const PacketNeeds& needs) noexcept {
  const StreamConfig& config = plan_.config;
  Budget budget;
  budget.bandwidths_hz.fill(kWidthsHz.back());

  // The last block's final window reaches into this packet.
  BySlot widths{};
  for (int slot = 0; slot < config.slots; ++slot) {
    const int width = width_in_use(demand, slot);
    widths[slot] = std::max(width, std::exchange(last_widths_[slot], width));
    budget.bandwidths_hz[config.coupled_streams() + slot] = kWidthsHz[widths[slot]];
  }

  const bool sounds = last_widths_[0] > 0;
  if (sounds) learn(demand);
  Supply offered = supply(needs);
  if (demand.is_steep) offered.least = offered.most;
  const float bitrate = sounds ? split(widths, offered) : offered.usual;
  if (sounds && !plan_.fixed_sources) choose_widths();
  const auto bytes = static_cast<int>(std::lround(bitrate / 8 * config.framing.block_s()));
  budget.bytes = share_out(widths, bytes, needs);
  return budget;
}

void RateControl::spent(std::size_t packet_bytes) noexcept {
  const auto size = static_cast<float>(packet_bytes);
  debt_bytes_ = std::max(debt_bytes_ + size + plan_.container_bytes(size) - plan_.packet_bytes(),
                         -kMostCreditS * static_cast<float>(plan_.bitrate) / 8);
}

void RateControl::learn(const Demand& demand) noexcept {
  blocks_ = std::min(blocks_ + 1, kMostBlocks);
  for (int slot = 0; slot < plan_.config.slots; ++slot) {
    for (int band = 0; band < kBands; ++band) {
      const float importance = demand.importance[band][slot];
      blend(importance_[slot][band], slot < demand.slots[band] ? importance : 0,
            averaging(tuning_.importance_rate));
      blend(long_term_importance_[slot][band], importance, averaging(tuning_.width_rate));
      blend(worth_[slot][band], demand.worth[band][slot], averaging(tuning_.width_rate));
    }
  }
  if (plan_.target_faults) follow_quality(demand);
}

// Loud blocks count for more, as they do for a listener.
void RateControl::follow_quality(const Demand& demand) noexcept {
  const float of_rate = tuning_.quality_price * price_ * quality_bitrate_ +
                        tuning_.quality_bitrate / quality_bitrate_;
  const float faults = tuning_.quality_timbre * demand.timbre_harm +
                       tuning_.quality_cues * demand.cue_harm + of_rate * demand.loudness;
  const float excess = std::clamp(faults / *plan_.target_faults - demand.loudness, -1.0f, 1.0f);
  const auto planned = static_cast<float>(plan_.bitrate);
  quality_bitrate_ = std::clamp(quality_bitrate_ * std::exp(averaging(kQualityPace) * excess),
                                kLeastQualityShare * planned, kMostQualityShare * planned);
}

// What all streams together may have.
RateControl::Supply RateControl::supply(const PacketNeeds& needs) noexcept {
  const float bitrate_per_byte = 8 / plan_.config.framing.block_s();
  const auto room_in = [&](std::size_t size) {
    return static_cast<float>(size) -
           static_cast<float>(max_join_overhead(plan_.stream_config(), needs.metadata_bytes, size));
  };
  const auto size = static_cast<float>(plan_.constant_packet_bytes());
  const float room = room_in(plan_.constant_packet_bytes());
  if (plan_.cbr) return {bitrate_per_byte * room, bitrate_per_byte * room, bitrate_per_byte * room};

  blend(side_bytes_, size - room, kSideRate);
  const float average = bitrate_per_byte * std::max(size - side_bytes_, kLeastAudioShare * size);
  const float usual = plan_.target_faults
                          ? quality_bitrate_
                          : std::max(average - 8 * debt_bytes_ / kRecoveryS, average / 2);
  const float limit = bitrate_per_byte * room_in(plan_.most_packet_bytes());

  // A debt must not starve the streams, or their levels would collapse.
  const auto sounding = std::ranges::count_if(needs.least, [](int bytes) { return bytes > 0; });
  const float least = std::max(
      usual / kMostSwing, std::min(kLeastStreamBitrate * static_cast<float>(sounding), average));
  return {std::min(std::max(usual, least), limit), std::min(least, limit),
          std::min(std::max(usual * kMostSwing, least), limit)};
}

// Finds the price at which the slots take what is supplied, and sets their qualities. A block gets
// more the higher its price is against the average. Returns the bitrate of all streams.
float RateControl::split(const BySlot& widths, Supply supply) noexcept {
  const int slots = plan_.config.slots;
  for (int slot = 0; slot < slots; ++slot) {
    opus_.predict(widths[slot], importance_.slice(slot, 1), harm_.slice(slot, 1));
  }
  float low = kLeastPrice, high = kMostPrice, price = 0, bitrate = 0;
  for (int step = 0; step < kBisections; ++step) {
    price = std::sqrt(low) * std::sqrt(high);
    bitrate = std::clamp(supply.usual * std::pow(price / price_, tuning_.elasticity), supply.least,
                         supply.most);
    float taken = plan_.head_locked_share * bitrate;
    for (int slot = 0; slot < slots; ++slot) {
      qualities_[slot] = opus_.best_quality(widths[slot], harm_[slot], price);
      taken += opus_.bitrate(widths[slot], qualities_[slot]);
    }
    (taken > bitrate ? low : high) = price;
  }
  price_ *= std::pow(price / price_, averaging(tuning_.price_rate));
  for (int band = 0; band < kBands; ++band) {
    for (int slot = 0; slot < slots; ++slot) {
      blend(noise_[band][slot], opus_.noise(kFullWidth, qualities_[slot], band),
            tuning_.noise_rate);
    }
  }
  return bitrate;
}

// No slot is wider than the one before it, and the first is never cut.
void RateControl::choose_widths() noexcept {
  for (int slot = 1; slot < plan_.config.slots; ++slot) {
    const int held = allowed_widths_[slot];
    float least = std::numeric_limits<float>::infinity();
    for (int width = 0; width <= allowed_widths_[slot - 1]; ++width) {
      opus_.predict(width, long_term_importance_.slice(slot, 1), harm_.slice(slot, 1));
      const int quality = opus_.best_quality(width, harm_[slot], price_);
      const float bitrate =
          opus_.bitrate(width, quality) + (width == held ? 0 : tuning_.width_hold);
      float cost = harm_[slot][quality] + price_ * bitrate;
      for (int band = 0; band < kBands; ++band) {
        if (!width_covers(width, band)) cost += tuning_.cut_weight * worth_[slot][band];
      }
      if (cost < least) {
        least = cost;
        allowed_widths_[slot] = width;
      }
    }
  }
}

// Turns the split into whole packets. What one stream cannot use passes on to the next.
StreamBytes RateControl::share_out(const BySlot& widths, int bytes,
                                   const PacketNeeds& needs) const noexcept {
  const StreamConfig& config = plan_.config;
  const StreamBytes& least = plan_.cbr ? needs.least : needs.wanted;
  std::array<float, kMaxSlots + 1> shares{};
  float sum = 0;
  for (int slot = 0; slot < config.slots; ++slot) {
    const int stream = config.coupled_streams() + slot;
    if (least[stream] > 0) sum += shares[stream] = opus_.bitrate(widths[slot], qualities_[slot]);
  }
  if (config.scene.head_locked && least[0] > 0) {
    sum += shares[0] =
        std::max(sum, 1.0f) * plan_.head_locked_share / (1 - plan_.head_locked_share);
  }

  int reserved = 0;
  for (int stream = 0; stream < config.streams(); ++stream) reserved += std::max(least[stream], 1);
  StreamBytes given{};
  for (int stream = 0; stream < config.streams(); ++stream) {
    reserved -= std::max(least[stream], 1);
    if (least[stream] > 0) {
      const auto share =
          static_cast<int>(static_cast<float>(bytes) * shares[stream] / (sum + 1e-3f));
      int wanted = std::max(std::min(share + 1, bytes - reserved), least[stream]);
      if (plan_.cbr) wanted = std::min(wanted, bytes - (config.streams() - 1 - stream));
      given[stream] = usable_opus_bytes(config.framing, config.stream(stream).count, wanted);
    }
    bytes -= std::max(given[stream], 1);
    sum = std::max(sum - shares[stream], 0.0f);
  }
  return given;
}

// The first blocks count equally.
float RateControl::averaging(float rate) const noexcept {
  return std::max(rate, 1 / static_cast<float>(blocks_));
}

}  // namespace bearing
