#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "codec/base/bytes.h"
#include "codec/base/framing.h"

struct OpusEncoder;

namespace bearing {

// One transport channel, or the head-locked pair, through libopus. It is held to CELT at a given
// bandwidth: SILK and Opus's own choice of bandwidth would both unbalance the channels. Its
// own rate control is off too, since only the allocator knows what a channel is worth.
class OpusStream {
 public:
  // `thorough` adds libopus's analysis of tones, for a third more time.
  OpusStream(Framing framing, int first_channel, int channels, bool thorough);

  // Picks its channels out of one interleaved block.
  void load(std::span<const float> transport) noexcept;

  // Whether that block, and the end of the last which Opus still holds, are digital silence.
  [[nodiscard]] bool idle() const noexcept { return idle_; }

  // The largest packet within `bytes` that has equal frames, which need no sizes.
  [[nodiscard]] int usable_bytes(int bytes) const noexcept;

  // An idle block gives empty frames.
  Bytes encode(int bytes, int bandwidth_hz);

 private:
  struct Destroy {
    void operator()(OpusEncoder* encoder) const noexcept;
  };

  Framing framing_;
  int first_channel_, channels_;
  std::unique_ptr<OpusEncoder, Destroy> opus_;
  std::vector<float> samples_;
  std::vector<std::uint8_t> packet_;
  bool idle_ = true, ended_silent_ = true;
};

}  // namespace bearing
