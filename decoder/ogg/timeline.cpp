#include "decoder/ogg/timeline.h"

#include "codec/format/packet.h"
#include "codec/format/probe.h"

namespace bearing {
namespace {

constexpr int64_t kLostBlocksPerPacket = 4;

int64_t divide_up(int64_t a, int64_t b) { return a / b + (a % b > 0 ? 1 : 0); }

}  // namespace

Timeline::Timeline(ByteSource& source, PageReader& pages, WarningSink warn)
    : source_(source), pages_(pages), warn_(std::move(warn)) {}

void Timeline::start(const Link& link, bool after_seek) {
  link_ = link;
  assembler_.reset(link.serial, kMaxBytesPerStream * link.config.streams());
  assembler_.reserve();
  packets_ = {};
  missing_ = 0;
  position_ = link.origin;
  trim_position_ = kMaxPosition;
  gap_allowance_ = kMaxGapFrames;
  page_number_.reset();
  after_seek_ = after_seek;
  lags_ = link.config.lag() > 0;
  on_last_page_ = ended_ = false;
}

std::optional<Packet> Timeline::next() {
  while (packets_.empty()) {
    if (read_page()) continue;
    const bool has_end = ended_ && trim_position_ < kMaxPosition;
    if (!has_end || trim_position_ <= position_ || !std::exchange(lags_, false))
      return std::nullopt;
    Packet drain{};
    drain.lost = drain.drains = true;
    return place(drain);
  }
  Packet packet{};
  packet.lost = missing_ > 0;
  if (packet.lost) {
    --missing_;
  } else {
    packet.bytes = packets_.front();
    packets_ = packets_.subspan(1);
    PacketHeader header{};
    if (read_packet_header(packet.bytes, link_.head.streams, header) == Status::ok) {
      packet.key = header.key;
      link_.length_correction = header.length_correction;
    }
  }
  return place(packet);
}

Packet Timeline::place(Packet packet) {
  const int64_t block = link_.config.framing.block();
  const int64_t first = std::clamp(link_.start, position_, position_ + block);
  const int64_t last = std::clamp(trim_position_, first, position_ + block);
  packet.position = position_;
  packet.skip = static_cast<int>(first - position_);
  packet.frames = static_cast<int>(last - first);
  if (packet.frames > 0) link_.frames = last - link_.start;
  position_ += block;
  return packet;
}

bool Timeline::read_page() {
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
  if (!packets_.empty()) place_packets(*page);
  return true;
}

void Timeline::place_packets(const Page& page) {
  const int64_t block = link_.config.framing.block();
  const int64_t page_frames = std::ssize(packets_) * block;
  const int64_t page_end = link_.position_of(page.granule());
  const int64_t excess = page_end - page_frames - position_;
  const bool after_seek = std::exchange(after_seek_, false);
  const bool after_loss = assembler_.take_loss() || page.after_damage || after_seek;

  // Remuxing may round the positions, so they count to the nearest block. That of the last page
  // falls short by the end trim.
  int64_t blocks = divide_up(excess - block / 2, block);
  if (page.is_last()) {
    blocks = std::max<int64_t>(after_loss ? divide_up(excess, block) : blocks, 0);
    trim_position_ = page_end + link_.config.lag();
  }
  const int64_t gap = blocks * block;
  const int64_t now = std::max(position_, link_.start);
  if (gap > 0 && gap <= gap_allowance_ && !after_seek) {
    warn_({Warning::Kind::lost, now, std::max<int64_t>(position_ + gap - now, 0)});
    missing_ = blocks;
    gap_allowance_ -= gap;
  } else if (gap != 0) {
    if (!after_seek) warn_({Warning::Kind::jump, now, gap});
    position_ += gap;
  }
  gap_allowance_ = std::min(gap_allowance_ + kLostBlocksPerPacket * page_frames, kMaxGapFrames);
}

void Timeline::end_early() {
  ended_ = true;
  warn_({Warning::Kind::truncated, link_.end()});
}

}  // namespace bearing
