#pragma once

#include <array>
#include <cstdint>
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
  void begin(const TransportBlock& block, int length_correction);

  // Then call this for every stream, in any order and on any threads.
  void encode_stream(int stream);

  // The bytes last until the next begin().
  Bytes finish();

  // The samples of the stereo pair, if there is one. They last as long.
  [[nodiscard]] std::span<const float> mix() const noexcept {
    return plan_.config.stereo ? streams_[0].samples() : std::span<const float>{};
  }

  [[nodiscard]] const SymbolCounts& symbol_counts() const noexcept { return metadata_.counts(); }

 private:
  struct Job {
    int bytes = 0, bandwidth_hz = 0;
    float share = 0;
  };

  [[nodiscard]] float container_bytes(float packet_bytes) const noexcept;
  [[nodiscard]] std::size_t constant_packet_bytes() const noexcept;
  int audio_bytes(const Allocation& allocation) noexcept;
  void set_shares(const Allocation& allocation, int bytes) noexcept;
  void share_out(int bytes) noexcept;

  RatePlan plan_;
  MetadataWriter metadata_;
  std::vector<OpusStream> streams_;

  float debt_bytes_;  // how far the file is ahead of its bitrate
  float side_bytes_;  // a packet's average, outside its Opus frames

  std::array<int, 2> boosts_{};  // of the last two packets
  bool boost_has_changed_ = false;

  Bytes coded_metadata_;
  std::vector<Job> jobs_;
  std::vector<Bytes> coded_;
  std::vector<std::uint8_t> packet_;
};

}  // namespace bearing
