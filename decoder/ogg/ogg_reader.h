#pragma once

#include "decoder/ogg/link_reader.h"
#include "decoder/timeline/packet_reader.h"

namespace bearing {

// Reads the packets of an Ogg stream (spec 2.1 and 8). next_packet() does not allocate, and throws
// only what the source or the warning sink throws.
class OggReader final : public PacketReader {
 public:
  // Finds all links if the source can seek. It must outlive the reader.
  explicit OggReader(ByteSource& source, WarningSink sink = {});

  bool next_link() override;
  std::optional<Packet> next_packet() override;
  [[nodiscard]] const Link& link() const override;
  [[nodiscard]] bool link_ended() const override { return reader_.ended(); }
  [[nodiscard]] std::optional<int64_t> duration() const override;
  void seek(int64_t position) override;
  [[nodiscard]] int64_t bytes() const override { return source_.size().value_or(pages_.offset()); }

  [[nodiscard]] int link_index() const { return link_index_; }  // -1 before the first

  // Empty unless the source can seek.
  [[nodiscard]] std::span<const OggLink> links() const { return links_; }

 private:
  void index_links(int64_t size);
  int64_t find_last_page(const OggLink& link, int64_t size);
  int64_t find_page_before(const OggLink& link, int64_t position);
  void enter(const OggLink& link, int64_t offset);

  ByteSource& source_;
  PageReader pages_;
  LinkFinder finder_;
  LinkReader reader_;
  std::vector<OggLink> links_;
  int link_index_ = -1;
  int64_t first_wanted_ = 0;  // packets before this position are passed over
};

}  // namespace bearing
