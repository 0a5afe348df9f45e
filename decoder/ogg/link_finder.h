#pragma once

#include <optional>

#include "codec/format/packet_header.h"
#include "decoder/ogg/link.h"
#include "decoder/ogg/page_reader.h"
#include "decoder/ogg/warning.h"

namespace bearing {

// A stream that was written for a later decoder.
class VersionError : public Error {
 public:
  VersionError(const std::string& name, int version);
};

// Reads the header of the metadata in a packet of `streams` Opus streams.
Status read_packet_header(Bytes packet, int streams, PacketHeader& header) noexcept;

// The same when the number of streams is unknown. Only a key packet passes.
Status probe_packet(Bytes packet, PacketHeader& header) noexcept;

// Reads the opening of a link: the Opus headers, if they are there, and the packets up to the
// first key packet, which has the configuration.
class LinkFinder {
 public:
  static constexpr int64_t kMaxOpeningBytes = 16 << 20;

  LinkFinder(ByteSource& source, PageReader& pages, WarningSink warn);

  // The next link that can be played, which is to begin at position `start`. The page reader is
  // left at its first audio page. Gives nothing if the source runs dry, and can be called again.
  // Throws if the stream does not open with such a link.
  std::optional<Link> find(int64_t start);

 private:
  struct Candidate {
    Link link;
    bool has_head = false;
    int64_t offset = 0;
    int packets = 0;
    Status cause = Status::needs_key;
    // The first page that ends an audio packet.
    int64_t first_granule = 0;
    int first_packets = 0;
    bool first_is_last = false;
    bool damaged = false;
  };

  void open(const Page& page, std::optional<OpusHead> head);
  bool examine(Page& page);
  bool accepts(Bytes packet);
  Link finish();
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
