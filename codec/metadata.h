// The metadata of a packet: its header, then each band coded against the same band of the
// previous block and against the band below. A key packet's previous block is empty.
#pragma once

#include <array>
#include <cstdint>
#include <span>

#include "codec/huffman.h"
#include "codec/packet_header.h"
#include "codec/parameters.h"

namespace bearing {

// How often each Huffman symbol has been written.
using SymbolCounts = std::array<std::array<std::int64_t, kMaxSymbols>, kTables>;

class MetadataWriter {
 public:
  // The bytes last until the next call.
  std::span<const std::uint8_t> write(const PacketHeader& header,
                                      const BlockParameters& block) noexcept;

  [[nodiscard]] const SymbolCounts& counts() const noexcept { return counts_; }

 private:
  // No slot takes more than three code words, and no band more than three besides.
  static constexpr int kCapacity = 16 + kBands * (kMaxSlots + 1) * 3 * kMaxCodeBits / 8;

  BlockParameters previous_;
  SymbolCounts counts_{};
  std::array<std::uint8_t, kCapacity> buffer_{};
};

class MetadataReader {
 public:
  explicit MetadataReader(const StreamConfig& config) noexcept : config_(config) {}

  // A failure leaves parameters() as they were, and only a key packet can be read after it.
  Status read(std::span<const std::uint8_t> metadata) noexcept;

  [[nodiscard]] const BlockParameters& parameters() const noexcept { return block_; }

  // Says that a packet is missing, so that only a key packet can be read next.
  void reset() noexcept { in_step_ = false; }

 private:
  Status parse(std::span<const std::uint8_t> metadata) noexcept;

  StreamConfig config_;
  BlockParameters block_;
  bool in_step_ = false;
};

}  // namespace bearing
