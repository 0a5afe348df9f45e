#include "codec/format/probe.h"

#include "codec/format/packet.h"

namespace bearing {

VersionError::VersionError(const std::string& name, int version)
    : Error(name + ": it has format version " + std::to_string(version) +
            ", and this decoder plays versions 1 to " + std::to_string(kFormatVersion)) {}

Status read_packet_header(Bytes packet, int streams, PacketHeader& header) noexcept {
  Bytes metadata;
  const Status status = find_metadata(packet, streams, metadata);
  return status == Status::ok ? read_header(metadata, header) : status;
}

Status probe_packet(Bytes packet, PacketHeader& header) noexcept {
  // The first stream is framed in one of two ways: as the only one, or as one of several.
  Status cause = Status::no_metadata;
  for (const bool several : {true, false}) {
    const Status status = read_packet_header(packet, several ? 2 : 1, header);
    if (status == Status::ok && !header.key) cause = Status::needs_key;
    if (status == Status::unsupported_version) cause = status;
    if (status == Status::ok && header.key && (header.config.streams() > 1) == several) {
      return Status::ok;
    }
  }
  return cause;
}

}  // namespace bearing
