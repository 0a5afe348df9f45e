#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <vector>

#include "codec/format/metadata.h"
#include "encoder/opus_stream.h"
#include "encoder/scene_encoder.h"

namespace bearing {

// The second half of the encoder: metadata, Opus, and keeping the file to its bitrate.
class PacketEncoder {
 public:
  explicit PacketEncoder(const RatePlan& plan);

  // Takes what it needs of a block, and gives each stream its bytes.
  void begin(const TransportBlock& block, std::span<const float> mix, int length_correction);

  // Those of the scene, then the mix.
  [[nodiscard]] int streams() const noexcept { return static_cast<int>(coded_.size()); }

  // Then call this for every stream, in any order and on any threads.
  void encode_stream(int stream);

  // The bytes last until the next begin().
  Bytes finish();

  // The samples of the stereo mix, if there is one. They last as long.
  [[nodiscard]] std::span<const float> mix() const noexcept {
    return mix_ ? mix_->samples() : std::span<const float>{};
  }

  [[nodiscard]] const SymbolCounts& symbol_counts() const noexcept { return metadata_.counts(); }

 private:
  struct Job {
    int bytes = 0, bandwidth_hz = 0;
    float share = 0;
  };

  [[nodiscard]] float container_bytes(float packet_bytes) const noexcept;
  [[nodiscard]] std::size_t constant_packet_bytes() const noexcept;
  [[nodiscard]] int mix_bytes() const noexcept;
  [[nodiscard]] int room_in(std::size_t packet_bytes) const noexcept;
  void join(Bytes mix, std::size_t min_bytes);
  int audio_bytes(const Allocation& allocation) noexcept;
  void set_shares(const Allocation& allocation) noexcept;
  void share_out(int bytes) noexcept;

  RatePlan plan_;
  MetadataWriter metadata_;
  std::vector<OpusStream> streams_;
  std::optional<OpusStream> mix_;

  float debt_bytes_;  // how far the file is ahead of its bitrate
  float side_bytes_;  // a packet's average, outside its Opus frames

  std::array<int, 2> boosts_{};  // of the last two packets
  bool boost_has_changed_ = false;
  int blocks_ = 0;
  bool may_switch_ = false;  // a player may come to this packet from a stream of another rate

  Bytes coded_metadata_;
  std::vector<Job> jobs_;
  std::vector<Bytes> coded_;
  std::vector<std::uint8_t> packet_;
};

}  // namespace bearing
