#pragma once

#include <cstdint>
#include <vector>

#include "codec/metadata.h"
#include "encoder/opus_stream.h"
#include "encoder/scene_encoder.h"

namespace bearing {

// The second half of the encoder: metadata, Opus, and keeping the file to its bitrate.
class PacketEncoder {
 public:
  PacketEncoder(const RatePlan& plan, const EncoderSettings& settings);

  [[nodiscard]] bool next_is_key() const noexcept { return packets_ % key_interval_ == 0; }

  // The bytes last until the next call.
  Bytes encode(const TransportBlock& block, int length_correction);

  [[nodiscard]] const SymbolCounts& symbol_counts() const noexcept { return metadata_.counts(); }

 private:
  RatePlan plan_;
  bool cbr_;
  int key_interval_;
  float packet_bytes_;
  float debt_bytes_, drift_ = 1, side_bytes_ = 0;
  std::int64_t packets_ = 0;
  MetadataWriter metadata_;
  std::vector<OpusStream> streams_;
  std::vector<Bytes> coded_;
  std::vector<std::uint8_t> packet_;
};

}  // namespace bearing
