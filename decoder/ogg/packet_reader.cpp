#include "decoder/ogg/packet_reader.h"

#include <numeric>

namespace bearing {
namespace {

// After this long an Opus decoder is within -90 dB of one that ran from the start.
constexpr int64_t kPreRollFrames = kSampleRate * 320 / 1000;
constexpr int64_t kMaxKeyInterval = kSampleRate;

// Bisection stops where reading on is as cheap.
constexpr int64_t kBisectionBytes = 8192;

constexpr int64_t kNever = std::numeric_limits<int64_t>::max();
constexpr int64_t kAlways = std::numeric_limits<int64_t>::min();

}  // namespace

PacketReader::PacketReader(ByteSource& source, WarningSink warn)
    : source_(source),
      warn_(warn ? std::move(warn) : [](const Warning&) {}),
      pages_(source),
      finder_(source, pages_, std::ref(warn_)),
      timeline_(source, pages_, [this](const Warning& warning) {
        if (warning.position + std::abs(warning.frames) >= quiet_before_) warn_(warning);
      }) {
  if (const std::optional<int64_t> size = source.size()) index_links(*size);
}

bool PacketReader::next_link() {
  if (!links_.empty()) {
    if (link_index_ + 1 == std::ssize(links_)) return false;
    const Link& link = links_[++link_index_];
    enter(link, link.audio_offset);
  } else {
    while (timeline_.next()) continue;
    if (!timeline_.ended()) return false;
    const std::optional<Link> link = finder_.find(timeline_.link().end());
    if (!link) return false;
    timeline_.start(*link, false);
    ++link_index_;
  }
  first_wanted_ = quiet_before_ = kAlways;
  return true;
}

std::optional<Packet> PacketReader::next_packet() {
  std::optional<Packet> packet = timeline_.next();
  while (packet && packet->position < first_wanted_) packet = timeline_.next();
  if (packet) first_wanted_ = kAlways;
  return packet;
}

const Link& PacketReader::link() const {
  return links_.empty() ? timeline_.link() : links_[std::max(link_index_, 0)];
}

std::optional<int64_t> PacketReader::duration() const {
  if (links_.empty()) return std::nullopt;
  return links_.back().end();
}

void PacketReader::seek(int64_t position) {
  if (links_.empty()) throw_error(source_.name() + ": cannot seek in a pipe or a live stream");
  if (position < 0 || position > links_.back().end()) {
    throw_error(source_.name() + ": cannot seek outside the stream");
  }
  const auto link = std::ranges::upper_bound(links_, position, {}, &Link::start) - 1;
  link_index_ = static_cast<int>(link - links_.begin());

  const int64_t latest = position - kPreRollFrames;
  const int64_t offset = find_page_before(*link, latest - kMaxKeyInterval);
  quiet_before_ = kNever;
  first_wanted_ = kAlways;
  enter(*link, offset);
  while (const std::optional<Packet> packet = timeline_.next()) {
    if (packet->position > latest) break;
    if (packet->key) first_wanted_ = packet->position;
  }
  enter(*link, offset);
  quiet_before_ = position;
}

void PacketReader::index_links(int64_t size) {
  quiet_before_ = kNever;
  pages_.seek(0);
  while (const std::optional<Link> link = finder_.find(timeline_.link().end())) {
    // The last packet, which ends the timeline, may have begun on an earlier page.
    const int64_t tail = find_last_page(*link, size) - 2 * kMaxPageBytes;
    enter(*link, std::max(tail, link->audio_offset));
    while (timeline_.next()) continue;
    links_.push_back(timeline_.link());
  }
}

// A page of the link that is near its end. A file that is joined to a copy of itself repeats its
// serial number, but steps that at most double the distance always see the page number fall.
int64_t PacketReader::find_last_page(const Link& link, int64_t size) {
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
int64_t PacketReader::find_page_before(const Link& link, int64_t position) {
  int64_t before = link.audio_offset;
  int64_t after = link.end_offset;
  while (after - before > kBisectionBytes) {
    const int64_t probe = std::midpoint(before, after);
    pages_.seek(probe);
    std::optional<Page> page = pages_.next(after);
    while (page && (page->serial() != link.serial || !page->ends_a_packet())) {
      page = pages_.next(after);
    }
    if (page && link.position_of(page->granule()) <= position) {
      before = page->offset;
    } else {
      after = probe;
    }
  }
  return before;
}

void PacketReader::enter(const Link& link, int64_t offset) {
  pages_.seek(offset);
  timeline_.start(link, offset != link.audio_offset);
}

}  // namespace bearing
