// The metadata of a packet: its header, then the parts of codec/format/syntax.h (spec 5).
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "codec/format/huffman.h"
#include "codec/format/packet_header.h"
#include "codec/format/parameters.h"

namespace bearing {

class MetadataWriter {
 public:
  MetadataWriter();

  // `header.config` is that of the stream, in any packet. The bytes last until the next call.
  std::span<const std::uint8_t> write(const PacketHeader& header,
                                      const BlockParameters& block) noexcept;

  [[nodiscard]] const SymbolCounts& counts() const noexcept { return counts_; }

 private:
  BlockParameters previous_;
  SymbolCounts counts_{};
  std::vector<std::uint8_t> buffer_;
};

class MetadataReader {
 public:
  explicit MetadataReader(const StreamConfig& config) noexcept : config_(config) {}

  // A failure leaves parameters() as they were, and only a key packet can be read after it.
  Status read(std::span<const std::uint8_t> metadata) noexcept;

  [[nodiscard]] const BlockParameters& parameters() const noexcept { return block_; }

  // That of the last key packet that was read.
  [[nodiscard]] const StreamConfig& config() const noexcept { return config_; }

  // The latest boost. It needs no earlier packet, so it is known even after Status::needs_key.
  [[nodiscard]] int boost() const noexcept { return boost_; }

  // Says that a packet is missing, so that only a key packet can be read next.
  void reset() noexcept { in_step_ = false; }

 private:
  Status parse(BitReader& bits) noexcept;
  Status parse_block(FieldReader& in, bool key) noexcept;

  StreamConfig config_, next_config_;
  BlockParameters block_, next_;
  int boost_ = 0;
  bool in_step_ = false;
};

}  // namespace bearing
