#pragma once

#include "decoder/ogg/link_finder.h"

namespace bearing {

// Takes the packets of one link from its pages, and gives their granule positions to a Timeline.
class LinkReader {
 public:
  LinkReader(ByteSource& source, PageReader& pages, const WarningSink& warn);

  // Follows `link` from the page reader's next page, which is the link's first or, after a seek,
  // any other.
  void start(const OggLink& link, bool after_seek);

  // Nothing at the end of the link, or while the source is starved.
  std::optional<Packet> next();

  [[nodiscard]] bool ended() const { return ended_; }

  // With the length and the end offset of what has been read.
  [[nodiscard]] const OggLink& link() const { return link_; }

 private:
  bool read_page();
  void add_packets(const Page& page);
  void end_early();

  ByteSource& source_;
  PageReader& pages_;
  WarningSink warn_;
  PacketAssembler assembler_;
  Timeline timeline_;
  OggLink link_;
  std::span<const Bytes> packets_;  // what is left of the page
  std::optional<uint32_t> page_number_;
  bool after_seek_ = false, on_last_page_ = false, ended_ = true;
};

}  // namespace bearing
