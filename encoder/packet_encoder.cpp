#include "encoder/packet_encoder.h"

#include <algorithm>
#include <cmath>

#include "codec/packet.h"

namespace bearing {
namespace {

constexpr int kKeyIntervalSamples = 46080;
constexpr float kRepaySeconds = 0.7f;
constexpr float kDriftRate = 0.04f;

}  // namespace

PacketEncoder::PacketEncoder(const RatePlan& plan, const EncoderSettings& settings)
    : plan_(plan),
      cbr_(settings.cbr),
      key_interval_(settings.all_key ? 1 : kKeyIntervalSamples / plan.config.framing.block()),
      packet_bytes_(static_cast<float>(plan.bitrate) / 8 *
                    static_cast<float>(plan.config.framing.block()) / kSampleRate),
      debt_bytes_(110 + packet_bytes_) {
  const StreamConfig& config = plan.config;
  if (config.scene.head_locked) streams_.emplace_back(config.framing, config.slots, 2, cbr_);
  for (int slot = 0; slot < config.slots; ++slot)
    streams_.emplace_back(config.framing, slot, 1, cbr_);
  coded_.resize(streams_.size());
}

Bytes PacketEncoder::encode(const TransportBlock& block, int length_correction) {
  const StreamConfig& config = plan_.config;
  const Bytes metadata =
      metadata_.write({next_is_key(), kFormatVersion, config, length_correction}, block.parameters);
  ++packets_;
  const float seconds = static_cast<float>(config.framing.block()) / kSampleRate;
  const float container = 1 + packet_bytes_ / 255 + 27 * seconds;
  const float side = container + static_cast<float>(metadata.size() + 2 + streams_.size());
  side_bytes_ += (side - side_bytes_) / std::min<float>(packets_, 20);
  float audio = (packet_bytes_ - side_bytes_ - debt_bytes_ * seconds / kRepaySeconds) *
                block.allocation.demand / drift_;
  audio = std::max(audio, 0.3f * packet_bytes_);
  if (cbr_)
    audio = std::floor(packet_bytes_ - container) -
            max_join_overhead(config.streams(), metadata.size(), packet_bytes_);
  const int first = config.scene.head_locked ? 1 : 0;
  const float locked =
      static_cast<float>(plan_.head_locked_bitrate) / static_cast<float>(plan_.bitrate);
  float asked = 0, spent = 0;
  for (int i = 0; i < config.streams(); ++i) {
    streams_[i].load(block.samples);
    const float bytes = std::max(
        12.0f, audio * (i < first ? locked : (1 - locked) * block.allocation.shares[i - first]));
    coded_[i] =
        streams_[i].encode(bytes, i < first ? 20000 : block.allocation.bandwidth_hz[i - first]);
    if (!streams_[i].idle()) asked += bytes, spent += static_cast<float>(coded_[i].size());
  }
  join_packet(coded_, metadata, packet_);
  if (asked > 0)
    drift_ += std::max(kDriftRate, 1.0f / (packets_ + 2)) *
              (std::clamp(spent / asked, 0.5f, 2.0f) - drift_);
  debt_bytes_ =
      std::max(debt_bytes_ + static_cast<float>(packet_.size()) + container - packet_bytes_,
               -0.3f * packet_bytes_ / seconds);
  return packet_;
}

}  // namespace bearing
