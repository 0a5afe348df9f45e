// The framing of a packet (spec 3). In versions 1 and 2 it is a multistream Opus packet (RFC 7845
// section 3) whose first stream has the metadata in its padding, as an Opus extension. In version 3
// it is one plain Opus packet, the stereo mix, with the metadata and the streams in its padding.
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

// A plain Opus packet of one block whose frames are empty.
Bytes empty_packet(Framing framing, int channels) noexcept;

// For versions 1 and 2. Replaces `packet` with one plain Opus packet for each stream, in the
// smallest framing, and the metadata. The streams' own padding is dropped. A packet below
// `min_bytes` is padded to that size.
void join_packet(std::span<const Bytes> streams, Bytes metadata, std::vector<uint8_t>& packet,
                 size_t min_bytes = 0);

// The same for version 3. `inner` are the streams but for a stereo pair, which is the `mix`.
void join_plain_packet(Bytes mix, std::span<const Bytes> inner, Bytes metadata,
                       std::vector<uint8_t>& packet, size_t min_bytes = 0);

// The most that either adds to the sizes of its streams, the metadata and an empty mix included.
size_t max_join_overhead(const StreamConfig& config, size_t metadata_bytes,
                         size_t packet_bytes) noexcept;

// Whether the first of `streams` streams has a frame that is not empty.
bool has_sound(Bytes packet, int streams) noexcept;

// Whether it is framed as version 3 has it, down to its last inner packet.
bool has_inner_packets(Bytes packet) noexcept;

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

  // From version 3 the last streams may be left out, and one too many gives `bad_framing`.
  [[nodiscard]] int stream_count() const noexcept { return count_; }

  // Whether all frames of a stream have no bytes.
  [[nodiscard]] bool is_empty(int stream) const noexcept;

  // A stream as a plain packet for opus_decode_float(). Valid until the next call.
  Bytes plain_packet(int stream) noexcept;

 private:
  Status take(ByteReader& in, bool self_delimited, OpusFrames& stream) const noexcept;
  Status split_plain(Bytes packet) noexcept;

  StreamConfig config_;
  std::vector<OpusFrames> streams_;
  int count_ = 0;
  Bytes metadata_;
  std::vector<uint8_t> plain_;
};

}  // namespace bearing
