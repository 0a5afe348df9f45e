// Ogg pages to links and packets.

#include <algorithm>
#include <memory>
#include <optional>

#include "decoder/ogg/packet_reader.h"
#include "tools/web/wasm/host.h"

namespace bearing::web {
namespace {

// It starves when bytes have to be fetched. A reader can go on from that, and JavaScript repeats a
// search that it has cut short.
class HostSource final : public ByteSource {
 public:
  explicit HostSource(std::optional<int64_t> size) : size_(size) {}

  size_t read(std::span<uint8_t> buffer) override {
    const int result = read_bytes(static_cast<double>(offset_), buffer.data(), buffer.size());
    const int count = std::max(result, 0);
    starved_ = result < 0;
    offset_ += count;
    return count;
  }
  [[nodiscard]] bool starved() const override { return starved_; }
  [[nodiscard]] std::optional<int64_t> size() const override { return size_; }
  void seek(int64_t offset) override { offset_ = offset; }

 private:
  std::optional<int64_t> size_;
  int64_t offset_ = 0;
  bool starved_ = false;
};

struct Ogg {
  explicit Ogg(std::optional<int64_t> size) : source(size), packets(source, announce_warning) {}

  HostSource source;
  PacketReader packets;
  bool sought = false;  // into a link that is still to be announced
};

std::unique_ptr<Ogg> ogg;

void announce(const Link& link) {
  announce_link(link.config, link.head);
  for (const auto& [name, value] : link.tags) {
    on_tag(name.data(), name.size(), value.data(), value.size());
  }
}

}  // namespace

// With a negative size it reads a stream. Otherwise it searches a file for its links.
BEARING_EXPORT(ogg_open) void ogg_open(double size) {
  ogg = std::make_unique<Ogg>(size < 0 ? std::nullopt : std::optional<int64_t>(size));
}

BEARING_EXPORT(ogg_duration) double ogg_duration() {
  return static_cast<double>(ogg->packets.duration().value_or(0));
}

BEARING_EXPORT(ogg_seek) void ogg_seek(double position) {
  ogg->packets.seek(static_cast<int64_t>(position));
  ogg->sought = true;
}

// Announces the next link or packet. False at the end, and while the source is starved.
BEARING_EXPORT(ogg_step) bool ogg_step() {
  PacketReader& packets = ogg->packets;
  if (!std::exchange(ogg->sought, false)) {
    if (const std::optional<Packet> packet = packets.next_packet()) {
      // An empty packet is malformed, and so is concealed like a lost one.
      on_packet(packet->bytes.data(), packet->bytes.size(), static_cast<double>(packet->position),
                packet->skip, packet->frames);
      return true;
    }
    if (!packets.link_ended() || !packets.next_link()) return false;
  }
  announce(packets.link());
  return true;
}

}  // namespace bearing::web
