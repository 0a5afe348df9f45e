#include "tools/files/stream_copy.h"

#include <algorithm>
#include <utility>

#include "tools/files/packet_upgrade.h"
#include "tools/files/stream_writer.h"
#include "tools/text/text.h"

namespace bearing {
namespace {

constexpr std::int64_t kMaxPreSkip = UINT16_MAX;

// Writes the blocks of one link at their times. Each waits for the next, since the last has the end
// trim. Lost blocks stay a gap, but one at either end of the link needs a packet to mark its place.
class LinkCopy {
 public:
  LinkCopy(StreamWriter& writer, const Link& link, int pre_skip)
      : writer_(writer),
        framing_(link.config.framing),
        lag_(link.timing.lag),
        to_granule_(pre_skip - link.start()) {}

  void add(const Packet& packet, Bytes bytes) {
    if (held_ && is_needless(packet)) return;
    if (held_ && (!held_->lost || !next_)) write_held(start_of(*held_) + framing_.block(), false);
    held_ = packet;
    bytes_ = packet.lost ? stand_in_packet(framing_) : std::vector(bytes.begin(), bytes.end());
  }

  void finish(std::int64_t end) { write_held(end + to_granule_, true); }

 private:
  // A decoder drains the lag by itself, so that block is needed only if the link ends beyond it.
  [[nodiscard]] bool is_needless(const Block& block) const {
    if (block.drains) return block.skip + block.frames <= lag_;
    return block.frames == 0 && block.skip == 0;
  }

  [[nodiscard]] std::int64_t start_of(const Block& block) const {
    return block.position + lag_ + to_granule_;
  }

  void write_held(std::int64_t end, bool last) {
    if (!held_) return;
    if (next_ != start_of(*held_)) writer_.resume_at(start_of(*held_));
    writer_.write(bytes_, end, held_->key, last, {});
    next_ = end;
  }

  StreamWriter& writer_;
  Framing framing_;
  int lag_;
  std::int64_t to_granule_;
  std::optional<Packet> held_;
  std::vector<std::uint8_t> bytes_;
  std::optional<std::int64_t> next_;  // the granule position after what has been written
};

class StreamCopy {
 public:
  StreamCopy(OutputFile& file, const CopyRequest& request) : file_(file), request_(request) {}

  void copy_link(PacketReader& packets) {
    const Link link = packets.link();
    if (request_.packets != CopyRequest::Packets::unchanged)
      upgrade_.emplace(link.config, keeps_mix());
    report_.mix &= link.mix && keeps_mix();

    const OpusHead head = head_for(link);
    Tags tags = request_.change_tags ? request_.change_tags(link.tags) : link.tags;
    if (writer_) {
      writer_->next_link(head, std::move(tags));
    } else {
      writer_.emplace(file_, head, std::move(tags), request_.picture, false);
    }

    LinkCopy copy(*writer_, link, head.pre_skip);
    while (const std::optional<Packet> packet = packets.next_packet()) {
      copy.add(*packet, bytes_for(*packet));
      if (request_.on_progress) request_.on_progress(packet->position);
    }
    copy.finish(packets.link().end());
  }

  CopyReport commit() {
    if (!writer_) throw Error(request_.source + ": it holds no sound");
    report_.warnings = writer_->commit();
    if (malformed_ > 0) {
      report_.warnings.push_back(
          request_.source + ": malformed packets stay concealed: " + std::to_string(malformed_));
    }
    return report_;
  }

 private:
  [[nodiscard]] bool keeps_mix() const {
    return request_.packets != CopyRequest::Packets::upgraded_without_mix;
  }

  // What leads up to a cut joins the pre-skip, which every player knows. Any more than that can
  // hold lies before granule position 0 (spec 2.3).
  [[nodiscard]] OpusHead head_for(const Link& link) const {
    OpusHead head = upgrade_ ? OpusHead::for_stream(upgrade_->config(), kSampleRate) : link.head;
    head.input_rate = link.head.input_rate;
    head.gain_q8_db = link.head.gain_q8_db;
    head.pre_skip =
        static_cast<int>(std::min(link.timing.first_heard - link.timing.first_packet, kMaxPreSkip));
    return head;
  }

  Bytes bytes_for(const Packet& packet) {
    if (!upgrade_) return packet.bytes;
    const Bytes bytes = upgrade_->rewrite(packet.bytes);
    malformed_ += upgrade_->malformed() && !packet.lost ? 1 : 0;
    if (!keeps_mix() && upgrade_->scene_uses_mix()) {
      refuse(packet, "the scene is decoded from the stereo mix, so the mix cannot be removed");
    }
    if (bytes.size() > kMaxBytesPerStream) refuse(packet, "a packet is too large for plain Opus");
    return bytes;
  }

  [[noreturn]] void refuse(const Block& block, const std::string& cause) const {
    const double time_s = std::max(static_cast<double>(block.position), 0.0) / kSampleRate;
    throw Error(request_.source + ": at " + format_number(time_s, 3) + " s: " + cause);
  }

  OutputFile& file_;
  const CopyRequest& request_;
  std::optional<StreamWriter> writer_;
  std::optional<PacketUpgrade> upgrade_;
  std::int64_t malformed_ = 0;
  CopyReport report_;
};

}  // namespace

CopyReport copy_stream(PacketReader& packets, OutputFile& file, const CopyRequest& request) {
  StreamCopy copy(file, request);
  while (packets.next_link()) copy.copy_link(packets);
  return copy.commit();
}

}  // namespace bearing
