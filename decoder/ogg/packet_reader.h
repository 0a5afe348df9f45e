#pragma once

#include "decoder/ogg/link_finder.h"
#include "decoder/ogg/timeline.h"

namespace bearing {

// Reads the packets of an Ogg stream, link by link, without decoding them (spec 2.1 and 8):
//
//   while (reader.next_link())
//     while (const auto packet = reader.next_packet()) ...
//
// With a source that can starve, either call may give nothing now and something later.
class PacketReader {
 public:
  // Finds all links if the source can seek. It must outlive the reader.
  explicit PacketReader(ByteSource& source, WarningSink warn = {});

  // Moves to the first link, or the next. Throws if the stream is not one that can be played.
  bool next_link();

  // Does not allocate, and throws only what the source or the warning sink throws.
  std::optional<Packet> next_packet();

  [[nodiscard]] const Link& link() const;
  [[nodiscard]] int link_index() const { return link_index_; }  // -1 before the first
  [[nodiscard]] bool link_ended() const { return timeline_.ended(); }

  // Empty, and nothing, unless the source can seek.
  [[nodiscard]] std::span<const Link> links() const { return links_; }
  [[nodiscard]] std::optional<int64_t> duration() const;

  // Moves to the link that holds `position`, and in it to a key packet early enough for a decoder
  // to settle by then. Throws, and stays put, if it cannot seek or `position` is past the end.
  void seek(int64_t position);

  // Bytes taken from a source that cannot seek, or the size of one that can.
  [[nodiscard]] int64_t bytes() const { return source_.size().value_or(pages_.offset()); }

 private:
  void index_links(int64_t size);
  int64_t find_last_page(const Link& link, int64_t size);
  int64_t find_page_before(const Link& link, int64_t position);
  void enter(const Link& link, int64_t offset);

  ByteSource& source_;
  WarningSink warn_;
  PageReader pages_;
  LinkFinder finder_;
  Timeline timeline_;
  std::vector<Link> links_;
  int link_index_ = -1;
  int64_t first_wanted_ = 0;  // packets before this position are passed over
  int64_t quiet_before_ = 0;  // and faults before this one are not reported
};

}  // namespace bearing
