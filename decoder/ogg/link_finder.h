#pragma once

#include <optional>

#include "decoder/ogg/page_reader.h"
#include "decoder/timeline/link.h"

namespace bearing {

// A link, and where it lies in an Ogg stream.
struct OggLink : Link {
  int serial = 0;
  int64_t audio_offset = 0;  // of the first page after the headers
  int64_t end_offset = 0;
};

// Reads the opening of a link: the Opus headers, if they are there, and the packets up to the
// first key packet, which has the configuration.
class LinkFinder {
 public:
  static constexpr int64_t kMaxOpeningBytes = 16 << 20;

  LinkFinder(ByteSource& source, PageReader& pages, WarningSink warn);

  // The next link that can be played, which is to begin at position `start`. The page reader is
  // left at its first audio page. Gives nothing if the source runs dry, and can be called again.
  // Throws if the stream does not open with such a link.
  std::optional<OggLink> find(int64_t start);

 private:
  struct Candidate {
    OggLink link;
    bool has_head = false;
    int64_t offset = 0;
    KeySearch search;
    // The first page that ends an audio packet.
    int64_t first_granule = 0;
    int first_packets = 0;
    bool first_is_last = false;
    bool damaged = false;
  };

  void open(const Page& page, std::optional<OpusHead> head);
  bool examine(Page& page);
  OggLink finish();
  void reject();
  [[noreturn]] void refuse(const std::string& cause) const;

  ByteSource& source_;
  PageReader& pages_;
  WarningSink warn_;
  PacketAssembler assembler_;
  std::optional<Candidate> candidate_;
  std::optional<int> rejected_serial_;
  int64_t start_ = 0;
  bool found_any_ = false;
};

}  // namespace bearing
