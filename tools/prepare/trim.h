#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <optional>
#include <span>

namespace bearing {

// A stretch of a recording; by default all of it.
struct Excerpt {
  double start_s = 0;
  std::optional<double> duration_s{};
};

// Keeps an excerpt of interleaved samples, to the nearest frame of their own rate.
class Trim {
 public:
  Trim(const Excerpt& excerpt, int rate_hz) : first_(std::llround(excerpt.start_s * rate_hz)) {
    if (excerpt.duration_s) end_ = first_ + std::llround(*excerpt.duration_s * rate_hz);
  }

  // The part of the next samples that is kept.
  std::span<const float> process(std::span<const float> samples, int channels) noexcept {
    const std::int64_t start = position_, kept_before = frames_kept();
    position_ += std::ssize(samples) / channels;
    return samples.subspan((std::clamp(first_, start, position_) - start) * channels,
                           (frames_kept() - kept_before) * channels);
  }

  [[nodiscard]] std::int64_t first() const noexcept { return first_; }
  [[nodiscard]] std::int64_t frames_seen() const noexcept { return position_; }
  [[nodiscard]] std::int64_t frames_kept() const noexcept { return kept_of(position_); }
  [[nodiscard]] bool done() const noexcept { return position_ >= end_; }

  // How many it keeps of a recording with so many frames.
  [[nodiscard]] std::int64_t kept_of(std::int64_t frames) const noexcept {
    return std::clamp(frames, first_, end_) - first_;
  }

 private:
  std::int64_t first_, end_ = INT64_MAX, position_ = 0;
};

}  // namespace bearing
