#include "decoder/ogg/ogg_reader.h"

#include <numeric>

namespace bearing {
namespace {

// Bisection stops where reading on is as cheap.
constexpr int64_t kBisectionBytes = 8192;

}  // namespace

OggReader::OggReader(ByteSource& source, WarningSink sink)
    : PacketReader(sink ? std::move(sink) : [](const Warning&) {}),
      source_(source),
      pages_(source),
      finder_(source, pages_, std::ref(warn_)),
      reader_(source, pages_, [this](const Warning& warning) { warn(warning); }) {
  if (const std::optional<int64_t> size = source.size()) index_links(*size);
}

bool OggReader::next_link() {
  if (!links_.empty()) {
    if (link_index_ + 1 == std::ssize(links_)) return false;
    const OggLink& link = links_[++link_index_];
    enter(link, link.audio_offset);
  } else {
    while (reader_.next()) continue;
    if (!reader_.ended()) return false;
    const std::optional<OggLink> link = finder_.find(reader_.link().end());
    if (!link) return false;
    reader_.start(*link, false);
    ++link_index_;
  }
  first_wanted_ = quiet_before_ = kAlways;
  return true;
}

std::optional<Packet> OggReader::next_packet() {
  std::optional<Packet> packet = reader_.next();
  while (packet && packet->position < first_wanted_) packet = reader_.next();
  if (packet) first_wanted_ = kAlways;
  return packet;
}

const Link& OggReader::link() const {
  return links_.empty() ? reader_.link() : links_[std::max(link_index_, 0)];
}

std::optional<int64_t> OggReader::duration() const {
  if (links_.empty()) return std::nullopt;
  return links_.back().end();
}

void OggReader::seek(int64_t position) {
  check_seek(source_.name(), !links_.empty(), position);
  const auto link = std::ranges::upper_bound(links_, position, {}, &Link::start) - 1;
  link_index_ = static_cast<int>(link - links_.begin());

  const int64_t latest = position - kPreRollFrames;
  const int64_t offset = find_page_before(*link, latest - kMaxKeyInterval);
  quiet_before_ = kNever;
  first_wanted_ = kAlways;
  enter(*link, offset);
  while (const std::optional<Packet> packet = reader_.next()) {
    if (packet->position > latest) break;
    if (packet->key) first_wanted_ = packet->position;
  }
  enter(*link, offset);
  quiet_before_ = position;
}

void OggReader::index_links(int64_t size) {
  quiet_before_ = kNever;
  pages_.seek(0);
  while (const std::optional<OggLink> link = finder_.find(reader_.link().end())) {
    // The last packet, which gives the length, may have begun on an earlier page.
    const int64_t tail = find_last_page(*link, size) - 2 * kMaxPageBytes;
    enter(*link, std::max(tail, link->audio_offset));
    while (reader_.next()) continue;
    links_.push_back(reader_.link());
  }
}

// A page of the link that is near its end. A file that is joined to a copy of itself repeats its
// serial number, but steps that at most double the distance always see the page number fall.
int64_t OggReader::find_last_page(const OggLink& link, int64_t size) {
  int64_t inside = link.audio_offset;
  int64_t next = inside;  // where the page at `inside` ends
  int64_t outside = size;
  std::optional<uint32_t> number;
  while (outside - next > kBisectionBytes) {
    const int64_t doubled = std::max(2 * inside - link.audio_offset, next);
    const int64_t probe = std::min(doubled, std::midpoint(next, outside));
    pages_.seek(probe);
    const std::optional<Page> page = pages_.next(outside);
    if (page && page->serial() == link.serial && page->number() > number) {
      inside = page->offset;
      next = page->end_offset();
      number = page->number();
    } else {
      outside = probe;
    }
  }
  return inside;
}

// A page that ends at `position` or shortly before, or else the link's first.
int64_t OggReader::find_page_before(const OggLink& link, int64_t position) {
  int64_t before = link.audio_offset;
  int64_t after = link.end_offset;
  while (after - before > kBisectionBytes) {
    const int64_t probe = std::midpoint(before, after);
    pages_.seek(probe);
    std::optional<Page> page = pages_.next(after);
    while (page && (page->serial() != link.serial || !page->ends_a_packet())) {
      page = pages_.next(after);
    }
    if (page && link.timing.position_of(page->granule()) <= position) {
      before = page->offset;
    } else {
      after = probe;
    }
  }
  return before;
}

void OggReader::enter(const OggLink& link, int64_t offset) {
  pages_.seek(offset);
  reader_.start(link, offset != link.audio_offset);
}

}  // namespace bearing
