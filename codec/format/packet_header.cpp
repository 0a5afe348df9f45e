#include "codec/format/packet_header.h"

namespace bearing {
namespace {

// The Opus extension that carries the metadata is open to other experiments too.
constexpr int kSignature = 'B';
constexpr int kLengthCorrectionRecord = 1;

void write_config(BitWriter& bits, const StreamConfig& config) {
  bits.write(config.scene.order, 3);
  bits.write(config.scene.full_order, 3);
  bits.write_flag(config.scene.head_locked);
  bits.write_flag(config.framing == Framing::low_delay());
  bits.write(config.slots - 1, 4);
  bits.write(config.taper, 3);
  bits.write(config.flatness, 2);
  if (config.version == 1) return;
  bits.write_flag(config.stereo);
  bits.write(config.emphasis, 2);
}

Status read_config(BitReader& bits, StreamConfig& config) {
  config.scene.order = bits.read(3);
  config.scene.full_order = bits.read(3);
  config.scene.head_locked = bits.read_flag();
  config.framing = bits.read_flag() ? Framing::low_delay() : Framing::standard();
  config.slots = bits.read(4) + 1;
  config.taper = bits.read(3);
  config.flatness = bits.read(2);
  if (config.version > 1) {
    config.stereo = bits.read_flag();
    config.emphasis = bits.read(2);
  }
  if (bits.overrun()) return Status::truncated_metadata;
  const bool valid = config.scene.order >= 1 && config.scene.full_order <= config.scene.order &&
                     config.slots >= config.pair_slots() &&
                     config.slots <= most_slots(config.scene, config.stereo);
  return valid ? Status::ok : Status::bad_config;
}

void write_records(BitWriter& bits, const PacketHeader& header) {
  if (header.length_correction != 0) {
    bits.write_flag(true);
    bits.write(kLengthCorrectionRecord, 8);
    bits.write(1, 8);
    bits.write(header.length_correction, 8);
  }
  bits.write_flag(false);
}

// Unknown records, and unknown bytes at the end of known ones, are for later decoders.
void read_records(BitReader& bits, PacketHeader& header) {
  while (bits.read_flag()) {
    const int type = bits.read(8);
    std::size_t bytes = bits.read(8);
    if (type == kLengthCorrectionRecord && bytes > 0) {
      const int byte = bits.read(8);
      header.length_correction = byte < 128 ? byte : byte - 256;
      --bytes;
    }
    bits.skip(8 * bytes);
  }
}

}  // namespace

void write_header(BitWriter& bits, const PacketHeader& header) noexcept {
  bits.write_flag(header.key);
  if (header.key) {
    bits.write(kSignature, 7);
    bits.write(header.config.version, 8);
    write_config(bits, header.config);
  }
  write_records(bits, header);
}

Status read_header(BitReader& bits, PacketHeader& header) noexcept {
  header = {};
  header.key = bits.read_flag();
  if (header.key) {
    if (bits.read(7) != kSignature) return Status::no_metadata;
    const int version = header.config.version = bits.read(8);
    if (bits.overrun()) return Status::truncated_metadata;
    if (version < 1 || version > kFormatVersion) return Status::unsupported_version;
    if (const Status status = read_config(bits, header.config); status != Status::ok) return status;
  }
  read_records(bits, header);
  return bits.overrun() ? Status::truncated_metadata : Status::ok;
}

Status read_header(std::span<const std::uint8_t> metadata, PacketHeader& header) noexcept {
  if (metadata.empty()) return Status::no_metadata;
  BitReader bits(metadata);
  return read_header(bits, header);
}

}  // namespace bearing
