#include "codec/format/metadata.h"

#include "codec/format/syntax.h"

namespace bearing {
namespace {

constexpr int kBoostBits = 5;

// No slot, level or ceiling takes more bits than six of the longest code words.
constexpr int kMaxItems =
    kBands * (2 * kMaxSlots + 1) + kMaxSignatures * (kMaxDepth * (kMaxHarmonics + 1) + 2) + kStrips;
constexpr int kMaxBytes = 16 + kMaxItems * 6 * kMaxCodeBits / 8;

std::span<const Signature> signatures_before(const BlockParameters& previous, bool key) {
  return previous.signatures.used().first(key ? 0 : previous.signatures.count);
}

}  // namespace

MetadataWriter::MetadataWriter() : buffer_(kMaxBytes) {}

std::span<const std::uint8_t> MetadataWriter::write(const PacketHeader& header,
                                                    const BlockParameters& block) noexcept {
  const StreamConfig& config = header.config;
  BitWriter bits(buffer_);
  write_header(bits, header);
  FieldWriter out(bits, config.version, &counts_);
  if (config.version > 1) {
    out.flag(block.boost > 0);
    if (block.boost > 0) out.plain(block.boost, kBoostBits);
  }
  for (int band = 0; band < kBands; ++band) {
    write_band(out, {config, previous_, block, band, header.key}, block.bands[band]);
  }
  if (config.version > 1) {
    write_signatures(out, config.scene, signatures_before(previous_, header.key), block.signatures);
    write_ceilings(out, header.key ? Ceilings{} : previous_.ceilings, block.ceilings);
  }
  previous_ = block;
  return bits.bytes();
}

Status MetadataReader::read(std::span<const std::uint8_t> metadata) noexcept {
  BitReader bits(metadata);
  next_config_ = config_;
  Status status = metadata.empty() ? Status::no_metadata : parse(bits);
  if (bits.overrun()) status = Status::truncated_metadata;
  in_step_ = status == Status::ok;
  if (in_step_) {
    config_ = next_config_;
    block_ = next_;
  }
  if (in_step_ || status == Status::needs_key) boost_ = next_.boost;
  return status;
}

Status MetadataReader::parse(BitReader& bits) noexcept {
  PacketHeader header;
  if (const Status status = read_header(bits, header); status != Status::ok) return status;
  if (header.key && !config_.can_become(header.config)) return Status::config_changed;
  if (header.key) next_config_ = header.config;
  FieldReader in(bits, config_.version);
  if (config_.version > 1) next_.boost = in.flag() ? in.plain(kBoostBits) : 0;
  return header.key || in_step_ ? parse_block(in, header.key) : Status::needs_key;
}

Status MetadataReader::parse_block(FieldReader& in, bool key) noexcept {
  for (int band = 0; band < kBands; ++band) {
    const BandContext context(next_config_, block_, next_, band, key);
    const Status status = read_band(in, context, next_.bands[band]);
    if (status != Status::ok) return status;
  }
  if (config_.version == 1) return Status::ok;
  const Status status =
      read_signatures(in, config_.scene, signatures_before(block_, key), next_.signatures);
  if (status != Status::ok) return status;
  return read_ceilings(in, key ? Ceilings{} : block_.ceilings, next_.ceilings);
}

}  // namespace bearing
