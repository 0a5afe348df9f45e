#pragma once

#include <limits>

#include "decoder/timeline/link.h"

namespace bearing {

// Reads the packets of a stream, link by link, without decoding them:
//
//   while (reader.next_link())
//     while (const auto packet = reader.next_packet()) ...
//
// With a source that can starve, either call may give nothing now and something later.
class PacketReader {
 public:
  PacketReader(const PacketReader&) = delete;
  PacketReader& operator=(const PacketReader&) = delete;
  virtual ~PacketReader() = default;

  // Moves to the first link, or the next. Throws if the stream is not one that can be played.
  virtual bool next_link() = 0;
  virtual std::optional<Packet> next_packet() = 0;

  [[nodiscard]] virtual const Link& link() const = 0;
  [[nodiscard]] virtual bool link_ended() const = 0;

  // Of all links. Nothing unless the source can seek.
  [[nodiscard]] virtual std::optional<int64_t> duration() const = 0;

  // Moves to the link that holds `position`, and in it to a key packet early enough for a decoder
  // to settle by then (spec 8). Throws, and stays put, if it cannot seek or `position` is past the
  // duration.
  virtual void seek(int64_t position) = 0;

  // What the stream takes, once it has been read. In a container, that is its packets alone.
  [[nodiscard]] virtual int64_t bytes() const = 0;

  void warn(const Warning& warning) const {
    if (warn_ && warning.position + std::abs(warning.frames) >= quiet_before_) warn_(warning);
  }

 protected:
  // After this long an Opus decoder is within -90 dB of one that ran from the start.
  static constexpr int64_t kPreRollFrames = kSampleRate * 320 / 1000;
  static constexpr int64_t kMaxKeyInterval = kSampleRate;

  static constexpr int64_t kNever = std::numeric_limits<int64_t>::max();
  static constexpr int64_t kAlways = std::numeric_limits<int64_t>::min();

  explicit PacketReader(WarningSink sink) : warn_(std::move(sink)) {}

  void check_seek(const std::string& name, bool seekable, int64_t position) const {
    if (!seekable) throw_error(name + ": cannot seek in a pipe or a live stream");
    if (position < 0 || position > duration().value_or(kMaxPosition)) {
      throw_error(name + ": cannot seek outside the stream");
    }
  }

  WarningSink warn_;
  int64_t quiet_before_ = kAlways;  // faults before this position are not reported
};

}  // namespace bearing
