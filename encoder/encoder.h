#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "encoder/input/rumble_filter.h"
#include "encoder/packet_encoder.h"
#include "encoder/rate/settings.h"
#include "encoder/scene_encoder.h"
#include "encoder/stereo_mix.h"
#include "encoder/task_pool.h"

namespace bearing {

struct EncodedPacket {
  Bytes bytes;                // valid during the call
  std::int64_t end_position;  // the Ogg granule position, with the end trimmed
  bool key, last;
  std::span<const float> mix{};  // the stereo mix before Opus, if there is one; likewise valid
};

// Samples at 48 kHz in, packets out. The packets do not depend on how the samples are divided
// between calls, nor on the number of threads.
//
// The calling thread analyses the scene and runs the sink. Further threads run the Opus streams of
// one block during the analysis of the next, so with them each packet leaves one block later.
class Encoder {
 public:
  using Sink = std::function<void(const EncodedPacket&)>;

  // Throws Error if the settings do not suit the input.
  Encoder(std::unique_ptr<InputModel> input, const EncoderSettings& settings, Sink sink,
          const MixSource& mix = {});

  [[nodiscard]] const StreamConfig& config() const noexcept { return config_; }
  [[nodiscard]] bool has_mix() const noexcept { return mix_.has_value(); }
  [[nodiscard]] int bitrate() const noexcept { return plan_.bitrate + plan_.mix_bitrate; }
  [[nodiscard]] const RatePlan& plan() const noexcept { return plan_; }

  // Takes any number of interleaved frames.
  void write(std::span<const float> samples);

  // Ends the stream. See PacketHeader for `length_correction`.
  void finish(int length_correction = 0);

  // How many samples were taken as 0 for being NaN, infinite or 36 dB above full scale.
  [[nodiscard]] std::int64_t bad_samples() const noexcept { return bad_samples_; }

  [[nodiscard]] const SymbolCounts& symbol_counts() const noexcept {
    return packets_.symbol_counts();
  }

 private:
  void start();
  void encode_block(std::span<const float> samples, std::int64_t end, int length_correction);
  std::span<const float> scene_input(std::span<const float> samples);
  void deliver_packet();

  SceneAnalysis analysis_;
  int channels_;
  RumbleFilter rumble_;
  RatePlan plan_;
  StreamConfig config_;
  std::optional<StereoMix> mix_;
  RateControl rate_;
  SceneEncoder scene_;
  PacketEncoder packets_;
  Sink sink_;
  std::vector<float> block_, last_block_, without_mix_;
  std::size_t filled_ = 0;
  Budget budget_;
  std::int64_t position_ = 0, bad_samples_ = 0;
  std::optional<EncodedPacket> in_progress_;  // without its bytes
  bool overlaps_;
  TaskPool opus_tasks_;  // last, so that its threads end before what they use
};

}  // namespace bearing
