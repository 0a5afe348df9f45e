#include "decoder/ogg/page_reader.h"

#include <numeric>
#include <string_view>

#include "codec/base/error.h"

namespace bearing {
namespace {

constexpr int64_t kReadBytes = 4096;
constexpr int kMaxPacketsPerPage = 255;
constexpr size_t kSegmentCountAt = 26;

// A false page costs a checksum over all that it claims, and they may start every few bytes. So
// each byte of the stream pays for only so many bytes of that, after an advance.
constexpr int64_t kFalseBytesPerByte = 16;
constexpr int64_t kFalseBytesAhead = 16 * kMaxPageBytes;

// The bytes that a page header promises after it, or 0 if it is none.
int64_t claimed_bytes(Bytes bytes) noexcept {
  ByteReader in(bytes);
  if (!std::ranges::equal(in.take(4), std::string_view("OggS"))) return 0;
  in.take(kSegmentCountAt - 4);
  const Bytes segments = in.take(in.byte());
  return std::accumulate(segments.begin(), segments.end(), std::ssize(segments));
}

}  // namespace

PageReader::PageReader(ByteSource& source) : source_(source) {
  ogg_sync_init(&sync_);
  if (ogg_sync_buffer(&sync_, kMaxPageBytes + kReadBytes) == nullptr) throw_out_of_memory();
}

std::optional<Page> PageReader::next(int64_t limit) {
  if (std::exchange(repeat_, false)) return last_;
  last_ = replayed_ < kept_.size() ? kept_[replayed_++].page : find(limit);
  return last_;
}

std::optional<Page> PageReader::find(int64_t limit) {
  while (offset_ < limit) {
    ogg_page ogg;
    const int64_t bytes = ogg_sync_pageseek(&sync_, &ogg);
    if (bytes > 0) {
      const Page page{ogg, offset_, std::exchange(damaged_, false)};
      offset_ += bytes;
      if (keeping_) keep(page);
      return page;
    }
    if (bytes < 0) {
      sync_.returned += static_cast<int>(bytes);
      pass_over(-bytes);
    } else if (!fill()) {
      if (source_.starved() || sync_.returned == sync_.fill) break;
      pass_over(1);  // a header promises more than is left; it may be false, and hide whole pages
    }
  }
  return std::nullopt;
}

// Drops bytes that begin no page, and more of them if false pages come too thick.
void PageReader::pass_over(int64_t count) noexcept {
  const Bytes rest(sync_.data + sync_.returned, sync_.data + sync_.fill);
  paid_until_ = std::max(paid_until_, offset_) + claimed_bytes(rest) / kFalseBytesPerByte;
  const int64_t unpaid = paid_until_ - offset_ - kFalseBytesAhead / kFalseBytesPerByte;
  count = std::min<int64_t>(std::max(count, unpaid), std::ssize(rest));
  sync_.returned += static_cast<int>(count);
  sync_.headerbytes = sync_.bodybytes = 0;
  offset_ += count;
  damaged_ = true;
}

bool PageReader::fill() {
  auto* buffer = reinterpret_cast<uint8_t*>(ogg_sync_buffer(&sync_, kReadBytes));
  const size_t count = source_.read({buffer, kReadBytes});
  ogg_sync_wrote(&sync_, static_cast<long>(count));
  return count > 0;
}

void PageReader::keep(const Page& page) {
  KeptPage& kept = kept_.emplace_back(KeptPage{page, {}});
  kept.bytes.assign(page.ogg.header, page.ogg.header + page.ogg.header_len);
  kept.bytes.insert(kept.bytes.end(), page.body().begin(), page.body().end());
  kept.page.ogg.header = kept.bytes.data();
  kept.page.ogg.body = kept.bytes.data() + page.ogg.header_len;
  replayed_ = kept_.size();
}

void PageReader::mark() {
  // A page that was unread is the first after the mark.
  const std::vector<KeptPage> old = std::exchange(kept_, {});
  if (std::exchange(repeat_, false) && last_) keep(*last_);
  replayed_ = 0;
  keeping_ = true;
}

void PageReader::rewind() noexcept {
  replayed_ = 0;
  keeping_ = false;
}

void PageReader::seek(int64_t offset) {
  source_.seek(offset);
  ogg_sync_reset(&sync_);
  offset_ = paid_until_ = offset;
  replayed_ = kept_.size();
  damaged_ = repeat_ = keeping_ = false;
}

PacketAssembler::PacketAssembler() {
  packets_.reserve(kMaxPacketsPerPage);
  if (ogg_stream_init(&stream_, 0) != 0) throw_out_of_memory();
}

void PacketAssembler::reset(int serial, size_t max_bytes) noexcept {
  ogg_stream_reset_serialno(&stream_, serial);
  max_bytes_ = max_bytes;
  loss_ = false;
}

void PacketAssembler::reserve() {
  // libogg's buffers only grow, and it has no call for that but to take a packet.
  const size_t bytes = max_bytes_ + 2 * kMaxPageBytes;
  if (static_cast<size_t>(stream_.body_storage) > bytes) return;
  std::vector<uint8_t> filler(bytes);
  ogg_packet packet{};
  packet.packet = filler.data();
  packet.bytes = static_cast<long>(bytes);
  if (ogg_stream_packetin(&stream_, &packet) != 0) throw_out_of_memory();
  ogg_stream_reset(&stream_);
}

std::span<const Bytes> PacketAssembler::add(Page& page) {
  if (static_cast<size_t>(stream_.body_fill - stream_.body_returned) > max_bytes_) {
    ogg_stream_reset(&stream_);
    loss_ = true;
  }
  packets_.clear();
  if (ogg_stream_pagein(&stream_, &page.ogg) != 0) loss_ = true;
  ogg_packet packet;
  while (const int result = ogg_stream_packetout(&stream_, &packet)) {
    if (result < 0) {
      loss_ = true;
    } else {
      const auto bytes = static_cast<size_t>(packet.bytes);
      packets_.emplace_back(packet.packet, bytes <= max_bytes_ ? bytes : 0);
    }
  }
  return packets_;
}

}  // namespace bearing
