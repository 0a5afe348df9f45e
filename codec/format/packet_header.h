// The start of a packet's metadata: what can be read without any earlier packet (spec 5.1 to 5.3).
#pragma once

#include "codec/base/error.h"
#include "codec/format/bits.h"
#include "codec/format/config.h"

namespace bearing {

struct PacketHeader {
  bool key = false;
  StreamConfig config;  // key packets only

  // Last packet only. At rates above 48 kHz the granule position cannot give the input's length
  // exactly: these frames, -128 to 127, are added to round(length * input rate / 48000).
  int length_correction = 0;

  // Key packets only: other players hear a stereo mix. It is not written, but seen from the packet.
  bool mix = false;
};

void write_header(BitWriter& bits, const PacketHeader& header) noexcept;

// Sets `header.config.version` even if it is not supported.
Status read_header(BitReader& bits, PacketHeader& header) noexcept;
Status read_header(std::span<const std::uint8_t> metadata, PacketHeader& header) noexcept;

}  // namespace bearing
