// What a packet says of its stream, before there is a decoder for it.
#pragma once

#include <string>

#include "codec/base/bytes.h"
#include "codec/format/packet_header.h"

namespace bearing {

// A stream that was written for a later decoder.
class VersionError : public Error {
 public:
  VersionError(const std::string& name, int version);
};

// Reads the header of the metadata in a packet of `streams` Opus streams.
Status read_packet_header(Bytes packet, int streams, PacketHeader& header) noexcept;

// The same when the number of streams is unknown. Only a key packet passes.
Status probe_packet(Bytes packet, PacketHeader& header) noexcept;

}  // namespace bearing
