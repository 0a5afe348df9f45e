#include "decoder/timeline/link.h"

#include "codec/format/probe.h"

namespace bearing {

Packet Link::extend(const Block& block, Bytes bytes) noexcept {
  Packet packet{block, bytes, false};
  if (PacketHeader header{}; read_packet_header(bytes, head.streams, header) == Status::ok) {
    packet.key = header.key;
    length_correction = header.length_correction;
  }
  if (block.frames > 0) frames = block.position + block.skip + block.frames - start();
  return packet;
}

int Link::input_rate() const {
  const bool usable = head.input_rate >= 1000 && head.input_rate <= 384000;
  return usable ? static_cast<int>(head.input_rate) : kSampleRate;
}

int64_t Link::input_frames() const {
  const int64_t rounded = (frames * input_rate() + kSampleRate / 2) / kSampleRate;
  return std::max<int64_t>(rounded + length_correction, 0);
}

bool KeySearch::accepts(Bytes packet, const OpusHead* head) noexcept {
  ++packets_;
  PacketHeader header{};
  Status status = head != nullptr ? read_packet_header(packet, head->streams, header)
                                  : probe_packet(packet, header);
  if (status == Status::ok && !header.key) status = Status::needs_key;
  if (status == Status::ok && head != nullptr && !head->carries(header.config)) {
    status = Status::bad_config;
  }
  if (status == Status::ok ||
      (status != Status::needs_key && cause_ != Status::unsupported_version)) {
    cause_ = status;
    header_ = header;
  }
  return status == Status::ok;
}

void KeySearch::refuse(const std::string& name, const OpusHead& head) const {
  if (cause_ == Status::unsupported_version) {
#if __cpp_exceptions
    throw VersionError(name, config().version);
#else
    throw_error(VersionError(name, config().version).what());
#endif
  }
  if (packets_ == 0) throw_error(name + ": it is truncated before its first page of audio");
  if (cause_ == Status::needs_key) throw_error(name + ": it has no key packet to start from");
  const bool plain_stereo = cause_ == Status::no_metadata && head.mapping.size() <= 2;
  throw_error(name + ": not a bearing stream: " + describe(cause_) +
              (plain_stereo ? ". If it was one, it has been re-encoded, which keeps the stereo mix "
                              "and loses the scene; only a copy of the packets keeps both"
                            : ""));
}

}  // namespace bearing
