#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <vector>

struct soxr;

namespace bearing {

// The sample rates that a recording may have.
inline constexpr int kMinRateHz = 4000;
inline constexpr int kMaxRateHz = 384000;

// How many frames last as long at another rate, to the nearest.
constexpr std::int64_t resampled_length(std::int64_t frames, int from_hz, int to_hz) {
  return frames / from_hz * to_hz + (frames % from_hz * to_hz + from_hz / 2) / from_hz;
}

// Changes the rate of interleaved samples without shifting them in time. Equal rates pass through
// untouched. The sound is taken to go on past both ends, so that pieces join without a step. A
// result is valid until the next call, and as long as the input is.
class Resampler {
 public:
  Resampler(int from_hz, int to_hz, int channels);

  std::span<const float> process(std::span<const float> samples);

  // The rest of the output, which then has `total_frames` in all: by default resampled_length().
  std::span<const float> finish(std::optional<std::int64_t> total_frames = {});

 private:
  void start();
  void require_memory();
  void convert_piece(std::span<const float> samples);
  void convert(std::span<const float> samples);
  void remember(std::span<const float> samples);

  int from_hz_, to_hz_, channels_;
  std::unique_ptr<soxr, void (*)(soxr*)> soxr_;
  std::int64_t frames_in_ = 0, frames_out_ = 0;
  std::size_t edge_samples_;  // how far an end is continued
  bool started_ = false;
  std::size_t unwanted_samples_ = 0;  // of output, from before the start
  std::size_t unchecked_frames_ = 0;  // of input, since require_memory()
  std::vector<float> recent_, output_;
};

// A whole signal at once.
std::vector<float> resample(std::span<const float> samples, int channels, int from_hz, int to_hz);

}  // namespace bearing
