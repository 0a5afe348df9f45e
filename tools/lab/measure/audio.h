#pragma once

#include <cstddef>
#include <span>
#include <vector>

namespace bearing {

// A whole recording in memory, interleaved, at 48 kHz.
struct Audio {
  int channels = 1;
  std::vector<float> samples;

  static Audio silence(int channels, int frames) {
    return {channels, std::vector<float>(static_cast<std::size_t>(channels) * frames)};
  }

  [[nodiscard]] int frames() const noexcept { return static_cast<int>(samples.size() / channels); }

  float& at(int frame, int channel) noexcept {
    return samples[static_cast<std::size_t>(frame) * channels + channel];
  }
  [[nodiscard]] float at(int frame, int channel) const noexcept {
    return samples[static_cast<std::size_t>(frame) * channels + channel];
  }

  // Copies one channel from frame `first` on. Frames outside the recording are zero.
  void read(int channel, int first, std::span<float> out) const noexcept;

  [[nodiscard]] std::vector<float> channel(int index) const;

  // Frames outside the recording are zero.
  [[nodiscard]] Audio excerpt(int first, int count) const;
  [[nodiscard]] Audio first_channels(int count) const;

  // The samples of an excerpt. They are copied, to `spare`, only if it passes an end.
  [[nodiscard]] std::span<const float> view(int first, int count, Audio& spare) const;

  void scale(float gain) noexcept;

  // Adds `other` from frame `first` on, as far as the two overlap. The channel counts must agree.
  void add(const Audio& other, int first = 0) noexcept;
};

}  // namespace bearing
