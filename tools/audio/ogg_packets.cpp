#include "tools/audio/ogg_packets.h"

#include <new>

namespace bearing {
namespace {

constexpr std::size_t kBytesPerRead = 1 << 16;
constexpr long kMaxPacketBytes = 32 << 20;

}  // namespace

OggPackets::OggPackets(InputFile& file) : file_(file) {
  ogg_sync_init(&sync_);
  if (ogg_stream_init(&stream_, 0) != 0) throw std::bad_alloc();
}

OggPackets::~OggPackets() {
  ogg_stream_clear(&stream_);
  ogg_sync_clear(&sync_);
}

bool OggPackets::next() {
  while (true) {
    const int result = ogg_stream_packetout(&stream_, &packet_);
    if (result > 0) return true;
    damaged_ |= result < 0;
    if (result == 0 && !next_page()) {
      damaged_ |= in_link_;
      return false;
    }
  }
}

bool OggPackets::next_page() {
  ogg_page page;
  while (const int result = ogg_sync_pageout(&sync_, &page) - 1) {
    if (result < -1) continue;  // it has skipped some bytes
    const std::string bytes = file_.peek(offset_, kBytesPerRead);
    if (bytes.empty()) return false;
    char* const buffer = ogg_sync_buffer(&sync_, std::ssize(bytes));
    if (buffer == nullptr) throw std::bad_alloc();
    bytes.copy(buffer, bytes.size());
    ogg_sync_wrote(&sync_, std::ssize(bytes));
    offset_ += std::ssize(bytes);
  }
  const bool first = ogg_page_bos(&page) != 0;
  if (first && !among_first_pages_) {
    damaged_ |= in_link_;
    in_link_ = true;
    ogg_stream_reset_serialno(&stream_, ogg_page_serialno(&page));
  }
  among_first_pages_ = first;
  if (ogg_stream_pagein(&stream_, &page) == 0 && ogg_page_eos(&page) != 0) in_link_ = false;
  if (stream_.body_fill > kMaxPacketBytes) file_.fail("it has an Ogg packet of over 32 MiB");
  return true;
}

}  // namespace bearing
