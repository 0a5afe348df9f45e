#include "codec/format/ogg_writer.h"

#include <limits>
#include <random>
#include <utility>

#include "codec/base/error.h"

namespace bearing {
namespace {

// A page in a file ends before the first key packet that comes this late.
constexpr int64_t kPageSamples = kSampleRate * 9 / 10;

// How much of a file goes into its serial number. Many recordings open with silence, whose
// packets repeat, so some must also differ, unless that means holding back too much.
constexpr int64_t kHashedSamples = int64_t{10} * kSampleRate;
constexpr size_t kDistinctPackets = 32, kMaxHeldBytes = 1 << 20;

constexpr size_t kSerialOffset = 14;
constexpr size_t kSegmentCountOffset = 26;

// FNV-1a.
constexpr uint32_t kHashStart = 2166136261;
uint32_t hash(uint32_t state, Bytes bytes) {
  for (const uint8_t byte : bytes) state = (state ^ byte) * 16777619;
  return state;
}

void stamp(std::vector<uint8_t>& bytes, uint32_t serial) {
  for (size_t i = 0; i < sizeof serial; ++i) bytes[kSerialOffset + i] = serial >> 8 * i;
  const size_t header = kOggPageHeaderBytes + bytes[kSegmentCountOffset];
  ogg_page page{bytes.data(), static_cast<long>(header), bytes.data() + header,
                static_cast<long>(bytes.size() - header)};
  ogg_page_checksum_set(&page);
}

}  // namespace

OggWriter::OggWriter(const OpusHead& head, const Tags& tags, Paging paging, Sink sink)
    : paging_(paging), sink_(std::move(sink)) {
  const std::vector headers = {write_opus_head(head), write_opus_tags(tags)};
  if (ogg_stream_init(&stream_, 0) != 0) throw_out_of_memory();
  for (const auto& header : headers) {
    submit(header, 0, false);
    end_page();
  }
}

void OggWriter::write(Bytes packet, int64_t end_position, bool key, bool last) {
  if (key && position_ - page_start_ >= kPageSamples) end_page();
  submit(packet, end_position, last);
  holding_ = !last && paging_ == Paging::file;
  if (last || paging_ == Paging::live) end_page();
  if (!serial_ && distinct_.size() < kDistinctPackets) distinct_.insert(hash(kHashStart, packet));
  if (!serial_) held_bytes_ += packet.size();
  const bool telling = distinct_.size() == kDistinctPackets || held_bytes_ > kMaxHeldBytes;
  if (last || paging_ == Paging::live || serial_ || (telling && page_start_ >= kHashedSamples)) {
    deliver();
  }
}

void OggWriter::randomise_serial() {
  if (!serial_) serial_ = std::random_device()();
}

bool OggWriter::flush() {
  if (!std::exchange(holding_, false)) return false;
  randomise_serial();
  end_page();
  deliver();
  return true;
}

std::vector<uint8_t> OggWriter::header_pages(const OpusHead& head, const Tags& tags) const {
  std::vector<uint8_t> pages;
  OggWriter other(head, tags, paging_,
                  [&pages](Bytes page) { pages.insert(pages.end(), page.begin(), page.end()); });
  other.serial_ = serial_;
  other.deliver();
  return pages;
}

void OggWriter::submit(Bytes packet, int64_t end_position, bool last) {
  ogg_packet entry{};
  entry.packet = const_cast<uint8_t*>(packet.data());  // libogg only copies it
  entry.bytes = static_cast<long>(packet.size());
  entry.e_o_s = last ? 1 : 0;
  entry.granulepos = end_position;
  if (ogg_stream_packetin(&stream_, &entry) != 0) throw_out_of_memory();
  position_ = end_position;
}

void OggWriter::end_page() {
  ogg_page page;
  while (ogg_stream_flush_fill(&stream_, &page, std::numeric_limits<int>::max()) != 0) {
    auto& bytes = pages_.emplace_back(page.header, page.header + page.header_len);
    bytes.insert(bytes.end(), page.body, page.body + page.body_len);
  }
  page_start_ = position_;
}

void OggWriter::skip_page() {
  end_page();
  ++stream_.pageno;
}

void OggWriter::deliver() {
  if (!serial_) {
    serial_ = kHashStart;
    for (const auto& page : pages_) serial_ = hash(*serial_, page);
  }
  for (auto& page : pages_) {
    stamp(page, *serial_);
    sink_(page);
  }
  pages_.clear();
}

}  // namespace bearing
