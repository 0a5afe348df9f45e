#pragma once

#include <ogg/ogg.h>

#include <cstdint>
#include <string_view>

#include "tools/system/input_file.h"

namespace bearing {

// The packets of an Ogg file that can seek: of each link in turn, those of its first stream.
class OggPackets {
 public:
  explicit OggPackets(InputFile& file);
  ~OggPackets();
  OggPackets(const OggPackets&) = delete;
  OggPackets& operator=(const OggPackets&) = delete;

  // False at the end of the file.
  bool next();

  // Valid until the next call of next().
  [[nodiscard]] const ogg_packet& packet() const noexcept { return packet_; }
  [[nodiscard]] std::string_view bytes() const noexcept {
    return {reinterpret_cast<const char*>(packet_.packet), static_cast<std::size_t>(packet_.bytes)};
  }

  // Whether pages were missing, or a link had no end.
  [[nodiscard]] bool damaged() const noexcept { return damaged_; }

 private:
  bool next_page();

  InputFile& file_;
  std::int64_t offset_ = 0;
  ogg_sync_state sync_{};
  ogg_stream_state stream_{};
  ogg_packet packet_{};
  bool among_first_pages_ = false, in_link_ = false, damaged_ = false;
};

}  // namespace bearing
