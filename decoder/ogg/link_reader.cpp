#include "decoder/ogg/link_reader.h"

#include "codec/format/packet.h"

namespace bearing {

LinkReader::LinkReader(ByteSource& source, PageReader& pages, const WarningSink& warn)
    : source_(source), pages_(pages), warn_(warn), timeline_(warn) {}

void LinkReader::start(const OggLink& link, bool after_seek) {
  link_ = link;
  assembler_.reset(link.serial, kMaxBytesPerStream * link.head.streams);
  assembler_.reserve();
  timeline_.start(link.timing, after_seek);
  page_number_.reset();
  after_seek_ = after_seek;
  on_last_page_ = ended_ = false;
}

std::optional<Packet> LinkReader::next() {
  do {
    if (const std::optional<Block> block = timeline_.next()) {
      if (block->lost) return link_.extend(*block, {});
      return link_.extend(*block, std::exchange(packets_, packets_.subspan(1)).front());
    }
  } while (read_page());
  return std::nullopt;
}

bool LinkReader::read_page() {
  if (on_last_page_) ended_ = true;
  if (ended_) return false;
  std::optional<Page> page = pages_.next();
  if (!page) {
    if (!source_.starved()) end_early();
    return false;
  }
  if (page->opens_opus()) {
    pages_.unread();
    end_early();
    return false;
  }
  if (page->serial() != link_.serial || page->number() == page_number_) return true;
  page_number_ = page->number();
  link_.end_offset = page->end_offset();
  on_last_page_ = page->is_last();
  packets_ = assembler_.add(*page);
  if (!packets_.empty()) add_packets(*page);
  return true;
}

void LinkReader::add_packets(const Page& page) {
  const int count = static_cast<int>(packets_.size());
  const int64_t block = link_.timing.block;
  const int64_t time = sane_time(page.granule()) - count * block;
  const bool after_seek = std::exchange(after_seek_, false);
  const bool after_loss = assembler_.take_loss() || page.after_damage || after_seek;
  if (!page.is_last()) return timeline_.add(time, count);

  // Its position falls short by the end trim, so what is missing before it is rounded up.
  timeline_.add(std::max(time + (after_loss ? block / 2 : 0), timeline_.next_time()), count);
  timeline_.trim(page.granule());
  timeline_.finish();
}

void LinkReader::end_early() {
  ended_ = true;
  warn_({Warning::Kind::truncated, link_.end()});
}

}  // namespace bearing
