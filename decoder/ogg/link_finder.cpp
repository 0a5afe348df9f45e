#include "decoder/ogg/link_finder.h"

namespace bearing {
namespace {

// How far into a stream its first page may lie.
constexpr int64_t kMaxLeadingBytes = 1 << 20;

}  // namespace

LinkFinder::LinkFinder(ByteSource& source, PageReader& pages, WarningSink warn)
    : source_(source), pages_(pages), warn_(std::move(warn)) {}

std::optional<OggLink> LinkFinder::find(int64_t start) {
  start_ = start;
  const auto limit = [&] {
    return found_any_ || candidate_ ? PageReader::kNoLimit : kMaxLeadingBytes;
  };
  while (std::optional<Page> page = pages_.next(limit())) {
    if (page->opens_opus()) {
      if (candidate_) reject();
      const std::optional<OpusHead> head = read_opus_head(page->body());
      if (!head && !found_any_) refuse("its Opus header is malformed, or of an unknown version");
      if (head) open(*page, head);
    } else if (!candidate_) {
      if (!page->is_first() && page->serial() != rejected_serial_) open(*page, std::nullopt);
    } else if (page->end_offset() - candidate_->offset > kMaxOpeningBytes) {
      if (!found_any_) refuse("its headers are larger than the limit of 16 MiB");
      reject();
    } else if (page->serial() == candidate_->link.serial) {
      const bool last = page->is_last();
      if (examine(*page)) return finish();
      if (last || candidate_->search.hopeless()) reject();
    }
  }
  if (source_.starved() && pages_.offset() < limit()) return std::nullopt;
  if (candidate_) reject();
  if (!found_any_)
    refuse(pages_.offset() == 0 ? "it is empty" : "not a bearing stream: it is not Ogg Opus");
  return std::nullopt;
}

void LinkFinder::open(const Page& page, std::optional<OpusHead> head) {
  Candidate& candidate = candidate_.emplace(Candidate{});
  candidate.has_head = head.has_value();
  candidate.offset = page.offset;
  candidate.link.serial = page.serial();
  candidate.link.audio_offset = head ? page.end_offset() : page.offset;
  if (head) {
    candidate.link.head = std::move(*head);
  } else {
    pages_.unread();
  }
  assembler_.reset(page.serial(), kMaxOpeningBytes);
  pages_.mark();
}

// Whether the page has a key packet that can be played.
bool LinkFinder::examine(Page& page) {
  Candidate& candidate = *candidate_;
  const std::span<const Bytes> packets = assembler_.add(page);
  if (candidate.first_packets == 0) {
    if (packets.size() == 1 && is_opus_tags(packets[0])) {
      candidate.link.tags = read_opus_tags(packets[0]).value_or(Tags{});
      candidate.link.audio_offset = page.end_offset();
      pages_.mark();
      return false;
    }
    candidate.first_granule = sane_time(page.granule());
    candidate.first_packets = static_cast<int>(packets.size());
    candidate.first_is_last = page.is_last();
    candidate.damaged |= page.after_damage;
  }
  const OpusHead* head = candidate.has_head ? &candidate.link.head : nullptr;
  return std::ranges::any_of(packets,
                             [&](Bytes packet) { return candidate.search.accepts(packet, head); });
}

OggLink LinkFinder::finish() {
  Candidate& candidate = *candidate_;
  OggLink link = std::move(candidate.link);
  link.config = candidate.search.config();
  link.mix = candidate.search.mix();
  if (!candidate.has_head) {
    link.head = OpusHead::for_stream(link.config, kSampleRate);
    warn_({Warning::Kind::no_headers, start_});
  }
  // RFC 7845 section 4.5: a stream that was cut or joined begins above zero. One that ffmpeg cut
  // begins below, with packets that only lead up to the cut.
  const int block = link.config.framing.block();
  int64_t granule = candidate.first_granule - candidate.first_packets * block;
  if (candidate.first_is_last && granule > -block && granule < 0) granule = 0;  // the end trim
  if (candidate.has_head && candidate.damaged && granule > 0 && granule <= kMaxGapFrames) {
    granule = 0;  // not joined late: the first pages are damaged
  }
  link.timing = {block, link.config.lag(), granule,
                 std::max<int64_t>(granule, 0) + link.head.pre_skip, start_};

  candidate_.reset();
  found_any_ = true;
  pages_.rewind();
  return link;
}

void LinkFinder::reject() {
  const Candidate candidate = *std::exchange(candidate_, std::nullopt);
  rejected_serial_ = candidate.link.serial;
  pages_.unmark();
  const Status cause = candidate.search.cause();
  if (found_any_) {
    if (candidate.has_head) warn_({Warning::Kind::foreign_link, start_, 0, cause});
  } else if (candidate.has_head || cause == Status::unsupported_version) {
    candidate.search.refuse(source_.name(), candidate.link.head);
  }
}

void LinkFinder::refuse(const std::string& cause) const {
  throw_error(source_.name() + ": " + cause);
}

}  // namespace bearing
