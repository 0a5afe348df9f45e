// A bearing packet is a multistream Opus packet (RFC 7845 section 3) whose first stream carries the
// metadata in its padding, as an Opus extension (spec 3).
#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "codec/base/bytes.h"
#include "codec/base/error.h"
#include "codec/format/config.h"

namespace bearing {

inline constexpr int kExtensionId = 122;
inline constexpr size_t kMaxBytesPerStream = 61440;  // RFC 7845 section 6

// One stream's part of a packet, without its framing (RFC 6716 section 3.2).
struct OpusFrames {
  static constexpr int kMaxCount = 48;

  uint8_t toc = 0;
  int count = 0;
  std::array<Bytes, kMaxCount> frames{};
  Bytes padding;
};

// Replaces `packet` with one plain Opus packet for each stream, in the smallest framing, and the
// metadata. The streams' own padding is dropped. A packet below `min_bytes` is padded to that size.
void join_packet(std::span<const Bytes> streams, Bytes metadata, std::vector<uint8_t>& packet,
                 size_t min_bytes = 0);

// The most that join_packet() adds to the sizes of its streams, the metadata included.
size_t max_join_overhead(int streams, size_t metadata_bytes, size_t largest_stream_bytes) noexcept;

// Finds the metadata by reading the first of `streams` streams alone.
Status find_metadata(Bytes packet, int streams, Bytes& metadata) noexcept;

// Takes packets apart. What it returns points into the packet, which must outlive its use.
class PacketSplitter {
 public:
  explicit PacketSplitter(const StreamConfig& config);

  // Checks the framing and duration of every stream. After `ok` or `no_metadata` the streams can
  // be read.
  Status split(Bytes packet) noexcept;

  [[nodiscard]] Bytes metadata() const noexcept { return metadata_; }

  // Whether all frames of a stream have no bytes.
  [[nodiscard]] bool is_empty(int stream) const noexcept;

  // A stream as a plain packet for opus_decode_float(). Valid until the next call.
  Bytes plain_packet(int stream) noexcept;

 private:
  int block_;
  std::vector<OpusFrames> streams_;
  Bytes metadata_;
  std::vector<uint8_t> plain_;
};

}  // namespace bearing
