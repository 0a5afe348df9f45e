#pragma once

#include <cstdint>
#include <span>
#include <vector>

namespace bearing {

// Keeps interleaved samples below full scale. It looks ahead, so that the gain is down before a
// peak arrives, and all channels share the gain, so that no source moves. Sound that never reaches
// the ceiling passes bit for bit.
class Limiter {
 public:
  static constexpr float kCeiling = 0.988f;  // -0.1 dBFS

  Limiter(int channels, int rate_hz);

  // A result is valid until the next call. The last 1.5 ms wait for more, or for finish().
  std::span<const float> process(std::span<const float> samples);
  std::span<const float> finish();

  // The most by which it has turned the sound down.
  [[nodiscard]] float deepest_db() const noexcept;

 private:
  void follow(float peak) noexcept;

  int channels_, lookahead_, hold_frames_;
  double release_;  // the factor by which the gain recovers in a frame

  double gain_ = 1, lowest_gain_ = 1;
  int hold_ = 0;
  std::int64_t frames_ = 0;
  std::vector<double> gains_;  // rings of the last `lookahead_` frames
  std::vector<float> delayed_;
  std::vector<float> output_;
};

}  // namespace bearing
