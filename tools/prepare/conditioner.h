#pragma once

#include <cstdint>
#include <deque>
#include <functional>
#include <optional>
#include <span>
#include <vector>

#include "codec/dsp/butterworth.h"

namespace bearing {

inline constexpr double kMaxFadeS = 60;

// What is done alike to every channel, and so moves no source. It is done in this order.
struct Conditioning {
  std::optional<double> highpass_hz{};  // Butterworth, 24 dB an octave
  double gain_db = 0;
  double fade_s = 0;  // in and out, each half a cosine
};

// Conditions interleaved samples at 48 kHz. Nothing is clipped, and the result does not depend on
// how the samples are divided between calls. The end is known only when it comes, so the sink gets
// each sample as much later as the fade is long.
class Conditioner {
 public:
  using Sink = std::function<void(std::span<const float>)>;

  Conditioner(const Conditioning& conditioning, int channels, Sink sink);

  void write(std::span<const float> samples);
  void finish();

 private:
  void release(std::int64_t frames, std::optional<std::int64_t> end);
  [[nodiscard]] float ramp(std::int64_t frames_from_edge) const noexcept;

  int channels_;
  float gain_;
  std::int64_t fade_frames_;
  Sink sink_;
  std::optional<Butterworth> filter_;
  std::vector<float> piece_;
  std::deque<float> held_;
  std::int64_t frames_in_ = 0, frames_out_ = 0;
};

}  // namespace bearing
