#include "encoder/packet_encoder.h"

#include <algorithm>
#include <cmath>

#include "codec/format/ogg_writer.h"
#include "codec/format/packet.h"

namespace bearing {
namespace {

constexpr float kFileHeaderBytes = 110;

// Metadata comes in bursts, at onsets, just when the sound needs its bits too. So the sound makes
// room only for a slow average of it, and keeps a share whatever that is.
constexpr float kFirstSideShare = 0.15f;
constexpr float kMostFirstSideBytes = 160;
constexpr float kSideRate = 0.025f;
constexpr float kLeastAudioShare = 0.45f;

// A debt is repaid at this pace. Credit is capped, so that sound after silence does not burst.
constexpr float kRepayS = 0.6f;
constexpr float kMostCreditS = 0.25f;

constexpr int kReservedBytes = 7;     // for each sounding stream, before the rest is shared
constexpr int kMostWantedBytes = 33;  // for each channel, that a stream may take beyond its share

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
    : plan_(plan),
      // The pre-skip and the last packet's padding add about one packet to a file.
      debt_bytes_(kFileHeaderBytes + plan.packet_bytes()),
      side_bytes_(std::min(kFirstSideShare * plan.packet_bytes(), kMostFirstSideBytes)),
      jobs_(plan.config.streams()),
      coded_(plan.config.streams() + (plan.mix_bitrate > 0 ? 1 : 0)) {
  const StreamConfig& config = plan.config;
  for (int index = 0; index < config.streams(); ++index) {
    const bool thorough =
        config.stream(index).count == 2 || plan.bitrate / config.channels() >= kThoroughBitrate;
    streams_.emplace_back(config.framing, config.stream(index),
                          OpusStream::Use{thorough, false, plan.key_interval == 1});
  }
  if (plan.mix_bitrate > 0) {
    mix_.emplace(config.framing, StreamChannels{0, 2},
                 OpusStream::Use{true, true, plan.key_interval == 1});
  }
}

void PacketEncoder::begin(const TransportBlock& block, std::span<const float> mix,
                          int length_correction) {
  const PacketHeader header{block.key, plan_.stream_config(), length_correction};
  coded_metadata_ = header.config.stereo ? metadata_.write(header, beside_a_pair(block.parameters))
                                         : metadata_.write(header, block.parameters);
  // Should the packet with a change be lost, Opus would predict from levels that are far off.
  boost_has_changed_ = boosts_[0] != boosts_[1];
  boosts_ = {boosts_[1], block.parameters.boost};
  may_switch_ = blocks_ == 0 && plan_.config.is_plain_opus();
  blocks_ = (blocks_ + 1) % (kKeyIntervalSamples / plan_.config.framing.block());

  for (OpusStream& stream : streams_) stream.load(block.samples);
  if (mix_) mix_->load(mix);
  set_shares(block.allocation);
  const int spare = kMostWantedBytes * plan_.config.channels();
  share_out(std::min(audio_bytes(block.allocation), room_in(plan_.most_packet_bytes()) - spare));
}

void PacketEncoder::set_shares(const Allocation& allocation) noexcept {
  const StreamConfig& config = plan_.config;
  float total = 0;
  for (int index = config.coupled_streams(); index < config.streams(); ++index) {
    const int slot = config.stream(index).first;
    jobs_[index] = {0, allocation.bandwidths_hz[slot],
                    streams_[index].silent() ? 0 : allocation.shares[slot]};
    total += jobs_[index].share;
  }
  if (!config.scene.head_locked) return;
  const float share = plan_.head_locked_share / (1 - plan_.head_locked_share);
  jobs_[0] = {0, kBandEdgesHz.back(), streams_[0].silent() ? 0 : std::max(total, 1.0f) * share};
}

void PacketEncoder::encode_stream(int stream) {
  coded_[stream] = stream == std::ssize(streams_)
                       ? mix_->encode(mix_bytes(), kBandEdgesHz.back(), may_switch_)
                       : streams_[stream].encode(jobs_[stream].bytes, jobs_[stream].bandwidth_hz,
                                                 boost_has_changed_ || may_switch_);
}

// The rate is kept as if there were no mix.
Bytes PacketEncoder::finish() {
  join(empty_packet(plan_.config.framing, 2), plan_.cbr ? constant_packet_bytes() : 0);
  const auto size = static_cast<float>(packet_.size());
  debt_bytes_ = std::max(debt_bytes_ + size + container_bytes(size) - plan_.packet_bytes(),
                         -kMostCreditS * static_cast<float>(plan_.bitrate) / 8);
  if (mix_) join(coded_.back(), plan_.cbr ? packet_.size() + mix_bytes() + 2 : 0);
  return packet_;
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
  const int frame_bytes = plan_.mix_bitrate / 8 * plan_.config.framing.block() / kSampleRate;
  return mix_->usable_bytes(1 + frame_bytes);
}

// For the streams of the scene.
int PacketEncoder::room_in(std::size_t packet_bytes) const noexcept {
  return static_cast<int>(packet_bytes) -
         static_cast<int>(
             max_join_overhead(plan_.stream_config(), coded_metadata_.size(), packet_bytes));
}

// A file has about one page a second.
float PacketEncoder::container_bytes(float packet_bytes) const noexcept {
  return static_cast<float>(ogg_lacing_bytes(static_cast<std::size_t>(packet_bytes))) +
         kOggPageHeaderBytes * plan_.config.framing.block_s();
}

std::size_t PacketEncoder::constant_packet_bytes() const noexcept {
  return static_cast<std::size_t>(plan_.packet_bytes() - container_bytes(plan_.packet_bytes()));
}

int PacketEncoder::audio_bytes(const Allocation& allocation) noexcept {
  if (plan_.target_error) {
    const float bitrate = allocation.demand * allocation.bitrate / (1 - plan_.head_locked_share);
    return static_cast<int>(bitrate / 8 * plan_.config.framing.block_s());
  }
  const std::size_t size = constant_packet_bytes();
  if (plan_.cbr) return room_in(size);

  const auto side = static_cast<float>(size) - static_cast<float>(room_in(size));
  side_bytes_ += kSideRate * (side - side_bytes_);
  const float average =
      std::max(static_cast<float>(size) - side_bytes_, kLeastAudioShare * static_cast<float>(size));
  const float repaid = debt_bytes_ * plan_.config.framing.block_s() / kRepayS;
  return static_cast<int>(allocation.demand * std::max(average - repaid, average / 2));
}

// Each stream in turn gets at least what Opus can work with, while the bytes last. What one cannot
// use passes on.
void PacketEncoder::share_out(int bytes) noexcept {
  float shares = 0;
  for (std::size_t stream = 0; stream < jobs_.size(); ++stream) {
    shares += jobs_[stream].share;
    bytes -= streams_[stream].idle() ? 1 : kReservedBytes;
  }
  for (std::size_t stream = 0; stream < jobs_.size(); ++stream) {
    Job& job = jobs_[stream];
    if (streams_[stream].idle()) continue;
    const float part = job.share > 0 ? std::min(job.share / shares, 1.0f) : 0;
    const int spare = std::max(bytes, 0);
    job.bytes = streams_[stream].usable_bytes(
        std::max(kReservedBytes + static_cast<int>(part * static_cast<float>(spare)),
                 std::min(streams_[stream].least_bytes(), kReservedBytes + spare)));
    bytes -= job.bytes - kReservedBytes;
    shares = std::max(shares - job.share, 1e-6f);
    if (!plan_.cbr) job.bytes = std::max(job.bytes, streams_[stream].wanted_bytes());
  }
}

}  // namespace bearing
