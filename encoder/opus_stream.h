#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "codec/base/bytes.h"
#include "codec/format/config.h"

struct OpusEncoder;
struct OpusRepacketizer;

namespace bearing {

// One transport channel, or a pair, through libopus. It is held to CELT at a given
// bandwidth and size: SILK and Opus's own choices would unbalance the channels, since only the
// rate control knows what each is worth.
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

  // Whether that block, and the end of the last which Opus still holds, are digital silence
  // that need not be sent.
  [[nodiscard]] bool idle() const noexcept { return silent_ && !is_mix_; }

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
    void operator()(OpusRepacketizer* joiner) const noexcept;
  };

  void wake(bool from_silence);
  Bytes encode_frame(const float* samples, bool afresh, std::span<std::uint8_t> out);

  Framing framing_;
  int first_channel_, channels_;
  std::unique_ptr<OpusEncoder, Destroy> opus_;
  std::unique_ptr<OpusRepacketizer, Destroy> joiner_;
  std::vector<float> samples_;
  std::vector<std::uint8_t> frames_, packet_;
  bool is_mix_;
  bool silent_ = true, ended_silent_ = true, asleep_ = true;
};

}  // namespace bearing
