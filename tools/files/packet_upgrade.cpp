#include "tools/files/packet_upgrade.h"

#include <algorithm>

namespace bearing {
namespace {

constexpr std::size_t kVersionOffset = 1;  // in the metadata of a key packet (spec 5.1)
constexpr std::size_t kMaxHeaderBytes = 16;

std::vector<std::uint8_t> copy_of(Bytes bytes) { return {bytes.begin(), bytes.end()}; }

}  // namespace

// It has no slots, which makes it malformed. Its empty metadata still marks it as ours.
std::vector<std::uint8_t> stand_in_packet(Framing framing) {
  const Bytes mix = empty_packet(framing, 2);
  std::vector<std::uint8_t> packet;
  join_packet({&mix, 1}, {}, packet);
  return packet;
}

PacketUpgrade::PacketUpgrade(const StreamConfig& config, bool keeps_mix)
    : old_config_(config),
      new_config_(config),
      keeps_mix_(keeps_mix),
      splitter_(config),
      reader_(config) {
  new_config_.version = kFormatVersion;
}

Bytes PacketUpgrade::rewrite(Bytes packet) {
  const Status framing = splitter_.split(packet);
  malformed_ = framing != Status::ok && framing != Status::no_metadata;
  if (malformed_) {
    reader_.reset();
    return packet_ = stand_in_packet(new_config_.framing);
  }
  const bool usable = reader_.read(splitter_.metadata()) == Status::ok;
  has_parameters_ |= usable;
  if (old_config_.is_plain_opus() && keeps_mix_) return packet;

  std::vector<std::vector<std::uint8_t>> streams(splitter_.stream_count());
  for (int index = 0; index < splitter_.stream_count(); ++index) {
    streams[index] = copy_of(splitter_.plain_packet(index));
  }
  const bool has_pair = old_config_.stereo;
  const Bytes mix = has_pair && keeps_mix_ ? streams[0] : empty_packet(new_config_.framing, 2);
  const std::vector<Bytes> inner(streams.begin() + (has_pair ? 1 : 0), streams.end());
  join_plain_packet(mix, inner, upgrade_metadata(splitter_.metadata(), usable), packet_);
  return packet_;
}

// Until it has parameters, a decoder plays a pair as two anchors (spec 7.3).
bool PacketUpgrade::scene_uses_mix() const {
  if (!old_config_.stereo || malformed_) return false;
  const auto is_anchored = [this](const SlotList& band) { return anchors(old_config_, band) > 0; };
  return !has_parameters_ || std::ranges::any_of(reader_.parameters().bands, is_anchored);
}

std::vector<std::uint8_t> PacketUpgrade::upgrade_metadata(Bytes metadata, bool usable) {
  if (old_config_.is_plain_opus()) return copy_of(metadata);
  // Version 3 would accept some changes of configuration that the earlier ones refuse.
  PacketHeader header;
  if (read_header(metadata, header) != Status::ok || (header.key && header.config != old_config_)) {
    return {};
  }
  if (old_config_.version == 2) {
    // The syntax is the same, so a fault stays one, and the boost after a loss is still read.
    std::vector<std::uint8_t> bytes = copy_of(metadata);
    if (header.key) bytes[kVersionOffset] = kFormatVersion;
    return bytes;
  }
  header.config = new_config_;
  if (usable) return copy_of(writer_.write(header, reader_.parameters()));
  // The header alone is cut short, but may be the one that gives the link's configuration.
  std::array<std::uint8_t, kMaxHeaderBytes> buffer{};
  BitWriter bits(buffer);
  write_header(bits, header);
  return copy_of(bits.bytes());
}

}  // namespace bearing
