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

// The first stream is framed in one of two ways: as the only one, or as one of several. Read in the
// wrong way, its audio may pass for metadata. So a sign of a predicted packet outweighs one of a
// newer version, which would end a player.
Status probe_packet(Bytes packet, PacketHeader& header) noexcept {
  Status cause = Status::no_metadata;
  for (const bool several : {true, false}) {
    if (several && has_inner_packets(packet)) continue;
    PacketHeader found;
    Status status = read_packet_header(packet, several ? 2 : 1, found);
    if (status == Status::ok && !found.key) status = Status::needs_key;
    const bool has_several = !found.config.is_plain_opus() && found.config.streams() > 1;
    if (status == Status::ok && has_several == several) {
      header = found;
      return status;
    }
    if (status == Status::needs_key ||
        (status == Status::unsupported_version && cause != Status::needs_key)) {
      header = found;
      cause = status;
    }
  }
  return cause;
}

}  // namespace bearing
