// A stream is a chain of links, each with its own headers and configuration (spec 2.1). Positions
// count 48 kHz frames of output from the start of the whole chain.
#pragma once

#include "codec/format/ogg_opus.h"
#include "codec/format/packet_header.h"
#include "decoder/timeline/timeline.h"

namespace bearing {

struct Packet : Block {
  Bytes bytes;  // valid until the next packet is read; none if it is lost
  bool key;
};

struct Link {
  OpusHead head;
  Tags tags;
  StreamConfig config;  // of the first key packet
  Timing timing;
  bool mix = false;  // other players hear a stereo mix

  // Known once the link has been read, and from the outset if the source can seek.
  int64_t frames = 0;
  int length_correction = 0;

  [[nodiscard]] int64_t start() const { return timing.start; }
  [[nodiscard]] int64_t end() const { return start() + frames; }

  // Joins a block and its bytes, and makes the link end with them.
  Packet extend(const Block& block, Bytes bytes) noexcept;

  // The rate of the encoder's input; 48 kHz if the header gives none, or an absurd one.
  [[nodiscard]] int input_rate() const;

  // The length of the encoder's input, at its own rate.
  [[nodiscard]] int64_t input_frames() const;
};

// Looks through the first packets of a link for a key packet, which has the configuration.
class KeySearch {
 public:
  // Whether it is a key packet that can be played under `head`, which is null if it was missed.
  bool accepts(Bytes packet, const OpusHead* head) noexcept;

  // Key packets come at least once a second, but the first few may be lost (spec 2.1).
  [[nodiscard]] bool hopeless() const { return packets_ > 250; }

  [[nodiscard]] const StreamConfig& config() const { return header_.config; }
  [[nodiscard]] bool mix() const { return header_.mix; }

  // Why no packet has been accepted.
  [[nodiscard]] Status cause() const { return cause_; }
  [[noreturn]] void refuse(const std::string& name, const OpusHead& head) const;

 private:
  PacketHeader header_;
  Status cause_ = Status::needs_key;
  int packets_ = 0;
};

}  // namespace bearing
