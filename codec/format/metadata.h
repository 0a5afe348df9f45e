// The metadata of a packet: its header, then each band coded against the same band of the previous
// block and against the band below. A key packet's previous block is empty (spec 5).
#pragma once

#include <array>
#include <cstdint>
#include <span>

#include "codec/format/huffman.h"
#include "codec/format/packet_header.h"
#include "codec/format/parameters.h"

namespace bearing {

// How often each Huffman symbol has been written.
using SymbolCounts = std::array<std::array<std::int64_t, kMaxSymbols>, kTables>;

// No slot takes more bits than three of the longest code words, nor does the rest of a band.
inline constexpr int kMaxBandBytes = (kMaxSlots + 1) * 3 * kMaxCodeBits / 8 + 1;

// What writing one band of `block` would take, given the bands below it.
int band_bits(const BlockParameters& previous, const BlockParameters& block, int band,
              bool key) noexcept;

class MetadataWriter {
 public:
  // The bytes last until the next call.
  std::span<const std::uint8_t> write(const PacketHeader& header,
                                      const BlockParameters& block) noexcept;

  [[nodiscard]] const SymbolCounts& counts() const noexcept { return counts_; }

 private:
  BlockParameters previous_;
  SymbolCounts counts_{};
  std::array<std::uint8_t, 16 + kBands * kMaxBandBytes> buffer_{};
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
