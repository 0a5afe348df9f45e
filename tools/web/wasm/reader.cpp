// Hands JavaScript the links and packets of any container.
#include "tools/web/wasm/reader.h"

#include <cstring>
#include <type_traits>
#include <utility>

#include "tools/web/wasm/host.h"

namespace bearing::web {
namespace {

std::unique_ptr<PacketReader> reader;
bool entered = false;  // a link has been announced
bool sought = false;   // into a link that is still to be announced

void announce(const Link& link) {
  static_assert(std::is_trivially_copyable_v<LinkSetup>);
  const LinkSetup setup{link.config, link.head.gain()};
  on_link(&setup, sizeof setup, link.config.scene.order, link.config.scene.head_locked);
  for (const auto& [name, value] : link.tags) {
    on_tag(name.data(), name.size(), value.data(), value.size());
  }
}

}  // namespace

void set_reader(std::unique_ptr<PacketReader> opened) {
  reader = std::move(opened);
  entered = sought = false;
}

void announce_warning(const Warning& warning) {
  const WarningText text = warning_text(warning);
  on_warning(text.data(), std::strlen(text.data()));
}

BEARING_EXPORT(reader_duration) double reader_duration() {
  return static_cast<double>(reader->duration().value_or(0));
}

BEARING_EXPORT(reader_seek) void reader_seek(double position) {
  reader->seek(static_cast<int64_t>(position));
  sought = true;
}

// Announces the next link or packet. False at the end, and while the source is starved.
BEARING_EXPORT(reader_step) bool reader_step() {
  if (!std::exchange(sought, false)) {
    if (const std::optional<Packet> packet = entered ? reader->next_packet() : std::nullopt) {
      // An empty packet is malformed, and so is concealed like a lost one.
      on_packet(packet->bytes.data(), packet->bytes.size(), static_cast<double>(packet->position),
                packet->skip, packet->frames);
      return true;
    }
    if ((entered && !reader->link_ended()) || !reader->next_link()) return false;
  }
  announce(reader->link());
  return entered = true;
}

}  // namespace bearing::web
