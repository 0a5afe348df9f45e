// The two layers of Ogg (RFC 3533): bytes into pages, and pages into packets.
#pragma once

#include <ogg/ogg.h>

#include <limits>
#include <optional>
#include <utility>
#include <vector>

#include "codec/format/ogg_opus.h"
#include "decoder/ogg/byte_source.h"

namespace bearing {

inline constexpr int64_t kMaxPageBytes = 27 + 255 + 255 * 255;

// Points into the reader that it came from, until the next page is read.
struct Page {
  ogg_page ogg;
  int64_t offset;
  bool after_damage;  // bytes before it were no valid page

  [[nodiscard]] int serial() const { return ogg_page_serialno(&ogg); }
  [[nodiscard]] uint32_t number() const { return ogg_page_pageno(&ogg); }
  [[nodiscard]] int64_t granule() const { return ogg_page_granulepos(&ogg); }
  [[nodiscard]] bool is_first() const { return ogg_page_bos(&ogg) != 0; }
  [[nodiscard]] bool opens_opus() const { return is_first() && is_opus_head(body()); }
  [[nodiscard]] bool is_last() const { return ogg_page_eos(&ogg) != 0; }
  [[nodiscard]] bool ends_a_packet() const { return ogg_page_packets(&ogg) > 0; }
  [[nodiscard]] Bytes body() const { return {ogg.body, static_cast<size_t>(ogg.body_len)}; }
  [[nodiscard]] int64_t end_offset() const { return offset + ogg.header_len + ogg.body_len; }
};

// Finds the pages whose checksum is right. Allocates only between mark() and rewind().
class PageReader {
 public:
  static constexpr int64_t kNoLimit = std::numeric_limits<int64_t>::max();

  explicit PageReader(ByteSource& source);
  PageReader(const PageReader&) = delete;
  PageReader& operator=(const PageReader&) = delete;
  ~PageReader() { ogg_sync_clear(&sync_); }

  // The next page that starts before `limit`, if the source has one now.
  std::optional<Page> next(int64_t limit = kNoLimit);

  // Makes next() give the last page again.
  void unread() noexcept { repeat_ = true; }

  // After rewind(), next() gives the pages since mark() again, even from a pipe.
  void mark();
  void rewind() noexcept;
  void unmark() noexcept { keeping_ = false; }

  void seek(int64_t offset);

  // Where the search for a page goes on.
  [[nodiscard]] int64_t offset() const noexcept { return offset_; }

 private:
  struct KeptPage {
    Page page;
    std::vector<uint8_t> bytes;
  };

  std::optional<Page> find(int64_t limit);
  void pass_over(int64_t count) noexcept;
  bool fill();
  void keep(const Page& page);

  ByteSource& source_;
  ogg_sync_state sync_{};
  int64_t offset_ = 0;
  int64_t paid_until_ = 0;  // the offset that pays for the false pages so far
  bool damaged_ = false;
  std::optional<Page> last_;
  bool repeat_ = false;
  std::vector<KeptPage> kept_;
  size_t replayed_ = 0;
  bool keeping_ = false;
};

// Joins the pages of one logical stream into packets.
class PacketAssembler {
 public:
  PacketAssembler();
  PacketAssembler(const PacketAssembler&) = delete;
  PacketAssembler& operator=(const PacketAssembler&) = delete;
  ~PacketAssembler() { ogg_stream_clear(&stream_); }

  // Starts afresh. Longer packets than `max_bytes` count as lost.
  void reset(int serial, size_t max_bytes) noexcept;

  // Makes room for the longest packet, so that add() does not allocate. Call it after reset().
  void reserve();

  // The packets that end on the page, valid until the next call.
  std::span<const Bytes> add(Page& page);

  // Whether packets went missing since the last call.
  bool take_loss() noexcept { return std::exchange(loss_, false); }

 private:
  ogg_stream_state stream_{};
  size_t max_bytes_ = 0;
  std::vector<Bytes> packets_;
  bool loss_ = false;
};

}  // namespace bearing
