#include "codec/format/probe.h"

#include "codec/format/packet.h"

namespace bearing {

VersionError::VersionError(const std::string& name, int version)
    : Error(name + ": it has format version " + std::to_string(version) +
            ", and this decoder plays versions 1 to " + std::to_string(kFormatVersion)) {}

Status read_packet_header(Bytes packet, int streams, PacketHeader& header) noexcept {
  Bytes metadata;
  Status status = find_metadata(packet, streams, metadata);
  if (status == Status::ok) status = read_header(metadata, header);
  if (status == Status::ok && header.key) {
    header.mix = header.config.is_plain_opus() ? has_sound(packet, streams) : header.config.stereo;
  }
  return status;
}

Status probe_packet(Bytes packet, PacketHeader& header) noexcept {
  // The first stream is framed in one of two ways: as the only one, or as one of several.
  Status cause = Status::no_metadata;
  for (const bool several : {true, false}) {
    const Status status = read_packet_header(packet, several ? 2 : 1, header);
    if (status == Status::ok && !header.key) cause = Status::needs_key;
    if (status == Status::unsupported_version) cause = status;
    const bool has_several = !header.config.is_plain_opus() && header.config.streams() > 1;
    if (status == Status::ok && header.key && has_several == several) return Status::ok;
  }
  return cause;
}

}  // namespace bearing
