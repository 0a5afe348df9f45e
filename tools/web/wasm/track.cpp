// Finds the link of a track whose container JavaScript reads.

#include <optional>
#include <string>

#include "codec/format/probe.h"
#include "tools/web/wasm/host.h"

namespace bearing::web {
namespace {

constexpr int kMaxPacketsBeforeKey = 250;  // spec 2.1

OpusHead head;
int packets = 0;
Status cause = Status::needs_key;

}  // namespace

// The input is the track's OpusHead.
BEARING_EXPORT(track_open) void track_open() {
  const std::optional<OpusHead> read = read_opus_head(input());
  if (!read) throw_error("its Opus header is malformed, or of an unknown version");
  head = *read;
}

// For when the packets have run out.
BEARING_EXPORT(track_refuse) void track_refuse() {
  if (cause == Status::needs_key) throw_error("it has no key packet to start from");
  if (cause == Status::unsupported_version) throw_error(describe(cause));
  throw_error(std::string("not a bearing stream: ") + describe(cause));
}

// The input is the next packet. Announces the link if it is a key packet that can be played.
BEARING_EXPORT(track_probe) void track_probe() {
  PacketHeader header{};
  Status status = read_packet_header(input(), head.streams, header);
  if (status == Status::ok && !header.key) status = Status::needs_key;
  if (status == Status::ok && !head.carries(header.config)) status = Status::bad_config;
  if (status == Status::ok) return announce_link(header.config, head);

  if (status != Status::needs_key && cause != Status::unsupported_version) cause = status;
  if (++packets > kMaxPacketsBeforeKey) track_refuse();
}

}  // namespace bearing::web
