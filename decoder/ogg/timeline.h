#pragma once

#include "decoder/ogg/page_reader.h"
#include "decoder/timeline/link.h"
#include "decoder/timeline/warning.h"

namespace bearing {

// One block of a link. Of the frames that it decodes to, `skip` are dropped and `frames` are
// played.
struct Packet {
  Bytes bytes;  // valid until the next packet is read
  bool lost;    // there are no bytes; the block is to be concealed
  bool key;
  int64_t position;  // of the first frame, skipped or not
  int skip, frames;
  bool drains;  // it is lost only in that it follows the link's last, whose sound lags (spec 2.3)
};

// Gives each packet of a link its place in time, and stands in for those that are missing (spec 2.3
// and 7.1). Granule positions are believed, but cannot cause more than a few blocks of work for
// each real packet.
class Timeline {
 public:
  Timeline(ByteSource& source, PageReader& pages, WarningSink warn);

  // Follows `link` from the page reader's next page, which is the link's first or, after a seek,
  // any other.
  void start(const Link& link, bool after_seek);

  // Nothing at the end of the link, or while the source is starved.
  std::optional<Packet> next();

  [[nodiscard]] bool ended() const { return ended_; }

  // With the length and the end offset of what has been read.
  [[nodiscard]] const Link& link() const { return link_; }

 private:
  bool read_page();
  void place_packets(const Page& page);
  void end_early();
  Packet place(Packet packet);

  ByteSource& source_;
  PageReader& pages_;
  WarningSink warn_;
  PacketAssembler assembler_;
  Link link_;
  std::span<const Bytes> packets_;  // what is left of the page
  int64_t missing_ = 0;             // blocks to conceal before them
  int64_t position_ = 0;            // of the next block
  int64_t trim_position_ = 0;
  int64_t gap_allowance_ = 0;  // frames that may yet be concealed
  std::optional<uint32_t> page_number_;
  bool after_seek_ = false, on_last_page_ = false, ended_ = true, lags_ = false;
};

}  // namespace bearing
