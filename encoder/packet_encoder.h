#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <vector>

#include "codec/format/metadata.h"
#include "encoder/opus_stream.h"
#include "encoder/rate/rate_control.h"
#include "encoder/scene_encoder.h"

namespace bearing {

// The second half of the encoder: metadata, Opus, and the packet.
class PacketEncoder {
 public:
  explicit PacketEncoder(const RatePlan& plan);

  // Takes what it needs of a block.
  PacketNeeds load(const TransportBlock& block, std::span<const float> mix, int length_correction);

  // Those of the scene, then the mix.
  [[nodiscard]] int streams() const noexcept { return static_cast<int>(coded_.size()); }

  // Then call this for every stream, in any order and on any threads.
  void encode_stream(int stream, const Budget& budget);

  struct Packet {
    Bytes bytes;              // they last until the next load()
    std::size_t without_mix;  // the size that it would have
  };
  Packet finish();

  // The samples of the stereo mix, if there is one. They last as long.
  [[nodiscard]] std::span<const float> mix() const noexcept {
    return mix_ ? mix_->samples() : std::span<const float>{};
  }

  [[nodiscard]] const SymbolCounts& symbol_counts() const noexcept { return metadata_.counts(); }

 private:
  [[nodiscard]] int mix_bytes() const noexcept;
  void join(Bytes mix, std::size_t min_bytes);

  RatePlan plan_;
  MetadataWriter metadata_;
  std::vector<OpusStream> streams_;
  std::optional<OpusStream> mix_;

  std::array<int, 2> boosts_{};  // of the last two packets
  bool boost_has_changed_ = false;
  int blocks_ = 0;
  bool may_switch_ = false;  // a player may come to this packet from a stream of another rate

  Bytes coded_metadata_;
  std::vector<Bytes> coded_;
  std::vector<std::uint8_t> packet_;
};

}  // namespace bearing
