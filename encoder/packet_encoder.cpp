#include "encoder/packet_encoder.h"

#include <algorithm>

#include "codec/format/packet.h"

namespace bearing {
namespace {

// For each channel. Below it CELT has few bits to move towards tones.
constexpr int kThoroughBitrate = 29000;

// Version 2 has the mix in its first two slots, of which these bands make no use.
BlockParameters beside_a_pair(BlockParameters block) {
  for (BandParameters& band : block.bands) {
    if (band.count == 0) continue;
    std::shift_right(band.slots.begin(), band.slots.end(), 2);
    band[0] = band[1] = {kNoBeam};
    band.count += 2;
  }
  return block;
}

}  // namespace

PacketEncoder::PacketEncoder(const RatePlan& plan)
    : plan_(plan), coded_(plan.config.streams() + (plan.mix_bitrate > 0 ? 1 : 0)) {
  const StreamConfig& config = plan.config;
  for (int index = 0; index < config.streams(); ++index) {
    // The first slot has the most to gain, and the others only at a high rate.
    const bool thorough =
        index <= config.coupled_streams() || plan.bitrate / config.channels() >= kThoroughBitrate;
    streams_.emplace_back(config.framing, config.stream(index),
                          OpusStream::Use{thorough, false, plan.key_interval == 1});
  }
  if (plan.mix_bitrate > 0) {
    mix_.emplace(config.framing, StreamChannels{0, 2},
                 OpusStream::Use{true, true, plan.key_interval == 1});
  }
}

PacketNeeds PacketEncoder::load(const TransportBlock& block, std::span<const float> mix,
                                int length_correction) {
  const PacketHeader header{block.key, plan_.stream_config(), length_correction};
  coded_metadata_ = header.config.stereo ? metadata_.write(header, beside_a_pair(block.parameters))
                                         : metadata_.write(header, block.parameters);
  // Should the packet with a change be lost, Opus would predict from levels that are far off.
  boost_has_changed_ = boosts_[0] != boosts_[1];
  boosts_ = {boosts_[1], block.parameters.boost};
  may_switch_ = blocks_ == 0 && plan_.config.is_plain_opus();
  blocks_ = (blocks_ + 1) % (kKeyIntervalSamples / plan_.config.framing.block());

  if (mix_) mix_->load(mix);
  PacketNeeds needs = {coded_metadata_.size()};
  for (std::size_t index = 0; index < streams_.size(); ++index) {
    OpusStream& stream = streams_[index];
    stream.load(block.samples);
    if (stream.idle()) continue;
    needs.least[index] = stream.least_bytes();
    needs.wanted[index] = stream.wanted_bytes();
  }
  return needs;
}

void PacketEncoder::encode_stream(int stream, const Budget& budget) {
  if (stream < std::ssize(streams_)) {
    coded_[stream] = streams_[stream].encode(budget.bytes[stream], budget.bandwidths_hz[stream],
                                             boost_has_changed_ || may_switch_);
    return;
  }
  // Beside its frames a packet has one byte. At a constant size they leave room for their lengths.
  const int bytes = usable_opus_bytes(plan_.config.framing, 2, mix_bytes() + (plan_.cbr ? -1 : 1));
  coded_[stream] = mix_->encode(bytes, kBandEdgesHz.back(), may_switch_);
}

PacketEncoder::Packet PacketEncoder::finish() {
  join(empty_packet(plan_.config.framing, 2), plan_.cbr ? plan_.constant_packet_bytes() : 0);
  const std::size_t without_mix = packet_.size();
  if (mix_) join(coded_.back(), plan_.cbr ? without_mix + mix_bytes() : 0);
  return {packet_, without_mix};
}

void PacketEncoder::join(Bytes mix, std::size_t min_bytes) {
  std::vector<Bytes> streams(coded_.begin(), coded_.begin() + std::ssize(streams_));
  if (plan_.config.is_plain_opus()) {
    while (!streams.empty() && streams.back().size() == 1) streams.pop_back();  // idle
    return join_plain_packet(mix, streams, coded_metadata_, packet_, min_bytes);
  }
  if (mix_) streams.insert(streams.begin(), mix);
  join_packet(streams, coded_metadata_, packet_, min_bytes);
}

int PacketEncoder::mix_bytes() const noexcept {
  return plan_.mix_bitrate / 8 * plan_.config.framing.block() / kSampleRate;
}

}  // namespace bearing
