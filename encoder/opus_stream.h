#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "codec/base/bytes.h"
#include "codec/format/config.h"

struct OpusEncoder;

namespace bearing {

// One transport channel, or a pair, through libopus. It is held to CELT at a given
// bandwidth: SILK and Opus's own choice of bandwidth would both unbalance the channels. Its
// own rate control is off too, since only the allocator knows what a channel is worth.
class OpusStream {
 public:
  struct Use {
    bool thorough;  // adds libopus's analysis of tones, for a third more time
    bool is_mix;    // other players will hear the stream, and they know nothing of idle ones
    bool lossy;     // packets may go missing
  };

  OpusStream(Framing framing, StreamChannels channels, Use use);

  // Picks its channels out of one interleaved block.
  void load(std::span<const float> transport) noexcept;

  [[nodiscard]] std::span<const float> samples() const noexcept { return samples_; }

  // Whether that block, and the end of the last which Opus still holds, are digital silence.
  [[nodiscard]] bool silent() const noexcept { return silent_; }
  [[nodiscard]] bool idle() const noexcept { return silent_ && !is_mix_; }

  // The largest packet within `bytes` that has equal frames, which need no sizes.
  [[nodiscard]] int usable_bytes(int bytes) const noexcept;

  // With fewer, libopus would give empty frames.
  [[nodiscard]] int least_bytes() const noexcept;

  // The least that the block in hand should have, if the rate may vary.
  [[nodiscard]] int wanted_bytes() const noexcept;

  // An idle block gives empty frames, as do too few bytes. With `afresh`, its levels do not build
  // on the last packet's.
  Bytes encode(int bytes, int bandwidth_hz, bool afresh);

 private:
  struct Destroy {
    void operator()(OpusEncoder* encoder) const noexcept;
  };

  void wake(bool from_silence);
  Bytes run_opus(std::span<const float> samples, int bytes);

  Framing framing_;
  int first_channel_, channels_;
  std::unique_ptr<OpusEncoder, Destroy> opus_;
  std::vector<float> samples_;
  std::vector<std::uint8_t> packet_;
  bool is_mix_;
  bool silent_ = true, ended_silent_ = true, asleep_ = true;
};

}  // namespace bearing
