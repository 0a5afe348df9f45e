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

constexpr int kReservedBytes = 7;  // for each sounding stream, before the rest is shared

// Of a packet's audio, that a stereo pair can claim for its own sake.
constexpr float kMostPairPart = 0.8f;
constexpr float kUsualAudioShare = 0.8f;  // of a file whose rate follows the sound

// For each channel. Below it CELT has few bits to move towards tones.
constexpr int kThoroughBitrate = 29000;

}  // namespace

PacketEncoder::PacketEncoder(const RatePlan& plan)
    : plan_(plan),
      // The pre-skip and the last packet's padding add about one packet to a file.
      debt_bytes_(kFileHeaderBytes + plan.packet_bytes()),
      side_bytes_(std::min(kFirstSideShare * plan.packet_bytes(), kMostFirstSideBytes)),
      jobs_(plan.config.streams()),
      coded_(plan.config.streams()) {
  const StreamConfig& config = plan.config;
  for (int index = 0; index < config.streams(); ++index) {
    const bool thorough =
        config.stream(index).count == 2 || plan.bitrate / config.channels() >= kThoroughBitrate;
    const bool is_mix = config.stereo && index == 0;
    streams_.emplace_back(config.framing, config.stream(index),
                          OpusStream::Use{thorough, is_mix, plan.key_interval == 1});
  }
}

void PacketEncoder::begin(const TransportBlock& block, int length_correction) {
  coded_metadata_ = metadata_.write({block.key, plan_.config, length_correction}, block.parameters);
  // Should the packet with a change be lost, Opus would predict from levels that are far off.
  boost_has_changed_ = boosts_[0] != boosts_[1];
  boosts_ = {boosts_[1], block.parameters.boost};
  for (OpusStream& stream : streams_) stream.load(block.samples);
  const int bytes = audio_bytes(block.allocation);
  set_shares(block.allocation, bytes);
  share_out(bytes);
}

void PacketEncoder::set_shares(const Allocation& allocation, int bytes) noexcept {
  const StreamConfig& config = plan_.config;
  float total = 0;
  for (int index = 0; index < config.streams(); ++index) {
    const auto [first, count] = config.stream(index);
    Job& job = jobs_[index] = {0, kBandEdgesHz.back(), 0};
    if (first == config.slots || streams_[index].silent()) continue;
    if (count == 1) job.bandwidth_hz = allocation.bandwidths_hz[first];
    for (int slot = first; slot < first + count; ++slot) job.share += allocation.shares[slot];
    total += job.share;
  }
  total = std::max(total, 1.0f);
  if (const int index = config.coupled_streams() - 1;
      config.scene.head_locked && !streams_[index].silent()) {
    jobs_[index].share = total * plan_.head_locked_share / (1 - plan_.head_locked_share);
    total += jobs_[index].share;
  }
  if (config.stereo && !streams_[0].silent()) {
    const float whole =
        plan_.target_error ? allocation.bitrate / kUsualAudioShare : plan_.scene_bitrate();
    const float least =
        std::max(allocation.pair_bitrate, allocation.demand * plan_.least_pair_bitrate(whole));
    const float part =
        std::min(least / 8 * config.framing.block_s() / static_cast<float>(std::max(bytes, 1)),
                 kMostPairPart);
    jobs_[0].share = std::max({jobs_[0].share, (total - jobs_[0].share) * part / (1 - part), 1.0f});
  }
}

void PacketEncoder::encode_stream(int stream) {
  coded_[stream] =
      streams_[stream].encode(jobs_[stream].bytes, jobs_[stream].bandwidth_hz, boost_has_changed_);
}

Bytes PacketEncoder::finish() {
  join_packet(coded_, coded_metadata_, packet_, plan_.cbr ? constant_packet_bytes() : 0);
  const auto size = static_cast<float>(packet_.size());
  debt_bytes_ = std::max(debt_bytes_ + size + container_bytes(size) - plan_.packet_bytes(),
                         -kMostCreditS * static_cast<float>(plan_.bitrate) / 8);
  return packet_;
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
  if (plan_.cbr) {
    const auto joining = max_join_overhead(plan_.config.streams(), coded_metadata_.size(), size);
    return static_cast<int>(size) - static_cast<int>(joining);
  }

  const auto side = static_cast<float>(coded_metadata_.size() + 2 + streams_.size());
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
