#pragma once

#include <ogg/ogg.h>

#include <functional>
#include <optional>
#include <set>
#include <vector>

#include "codec/format/ogg_opus.h"

namespace bearing {

enum class Paging {
  file,  // a page from one key packet to about a second later: few bytes, and easy to seek in
  live,  // every packet leaves at once, on a page of its own
};

// Writes one link of an Ogg Opus stream. The serial number is a hash of the link's opening pages,
// so that encoding is repeatable and yet different files can be chained.
class OggWriter {
 public:
  // Receives one whole page at a time.
  using Sink = std::function<void(Bytes page)>;

  OggWriter(const OpusHead& head, const Tags& tags, Paging paging, Sink sink);
  OggWriter(const OggWriter&) = delete;
  OggWriter& operator=(const OggWriter&) = delete;
  ~OggWriter() { ogg_stream_clear(&stream_); }

  // `end_position` is the granule position, with pre-skip and end trim. The last packet ends the
  // link and flushes it.
  void write(Bytes packet, int64_t end_position, bool key, bool last);

  // The next packet opens a page.
  void end_page();

  // The same, for a packet that follows a gap. A page number is left out, as if it had been lost,
  // which tells the gap from an end trim (spec 7.1).
  void skip_page();

  // For a live stream, which must name its serial number before it has any sound to hash: makes
  // the number a random one, unless a page has left.
  void randomise_serial();

  // Delivers the packets that are held back for a fuller page. False if there were none. A
  // stream that needs this is live.
  bool flush();

  // The link's first pages as they would be with other headers, once any page has left.
  [[nodiscard]] std::vector<uint8_t> header_pages(const OpusHead& head, const Tags& tags) const;

 private:
  void submit(Bytes packet, int64_t end_position, bool last);
  void deliver();

  Paging paging_;
  Sink sink_;
  ogg_stream_state stream_{};
  std::vector<std::vector<uint8_t>> pages_;  // ended, but not yet delivered
  std::optional<uint32_t> serial_;
  std::set<uint32_t> distinct_;  // hashes of the first packets
  size_t held_bytes_ = 0;
  bool holding_ = false;
  int64_t page_start_ = 0, position_ = 0;
};

// Bytes that Ogg adds to a packet: its entries in a page's segment table.
constexpr size_t ogg_lacing_bytes(size_t packet_bytes) { return packet_bytes / 255 + 1; }

inline constexpr size_t kOggPageHeaderBytes = 27;

}  // namespace bearing
