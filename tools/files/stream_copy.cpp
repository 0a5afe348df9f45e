#include "tools/files/stream_copy.h"

#include <utility>

#include "codec/format/ogg_writer.h"

namespace bearing {
namespace {

void copy_link(PacketReader& packets, OutputFile& file) {
  const Link link = packets.link();
  OggWriter ogg(link.head, link.tags, Paging::file, [&file](Bytes page) { file.write(page); });
  // A longer lead-in than the pre-skip lies before granule position 0 (spec 2.3).
  const std::int64_t to_granule = link.head.pre_skip - link.start();

  // Each packet waits for the next, since the last one has the end trim.
  std::optional<Packet> held;
  std::vector<std::uint8_t> bytes;
  for (bool first = true; const std::optional<Packet> packet = packets.next_packet();) {
    if (packet->lost) continue;
    if (held) {
      const std::int64_t end = held->position + link.timing.block;
      ogg.write(bytes, end + link.timing.lag + to_granule, held->key, false);
      // The first page fixes the origin, and a page's position speaks for all its packets.
      if (std::exchange(first, false) || packet->position != end) ogg.end_page();
    }
    held = packet;
    bytes.assign(packet->bytes.begin(), packet->bytes.end());
  }
  if (held) ogg.write(bytes, packets.link().end() + to_granule, held->key, true);
}

}  // namespace

void copy_stream(PacketReader& packets, OutputFile& file) {
  while (packets.next_link()) copy_link(packets, file);
  file.commit();
}

}  // namespace bearing
