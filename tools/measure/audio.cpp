#include "tools/measure/audio.h"

#include <algorithm>
#include <cassert>

namespace bearing {

void Audio::read(int channel, int first, std::span<float> out) const noexcept {
  std::ranges::fill(out, 0.0f);
  const int end = std::min(first + static_cast<int>(out.size()), frames());
  for (int frame = std::max(first, 0); frame < end; ++frame) {
    out[frame - first] = at(frame, channel);
  }
}

std::vector<float> Audio::channel(int index) const {
  std::vector<float> out(frames());
  read(index, 0, out);
  return out;
}

Audio Audio::excerpt(int first, int count) const {
  Audio out = silence(channels, count);
  const int end = std::min(first + count, frames());
  for (int frame = std::max(first, 0); frame < end; ++frame) {
    for (int c = 0; c < channels; ++c) out.at(frame - first, c) = at(frame, c);
  }
  return out;
}

Audio Audio::first_channels(int count) const {
  assert(count <= channels);
  const int length = frames();
  Audio out = silence(count, length);
  for (int frame = 0; frame < length; ++frame) {
    for (int c = 0; c < count; ++c) out.at(frame, c) = at(frame, c);
  }
  return out;
}

void Audio::scale(float gain) noexcept {
  for (float& sample : samples) sample *= gain;
}

void Audio::add(const Audio& other) noexcept {
  assert(other.channels == channels);
  const std::size_t count = std::min(samples.size(), other.samples.size());
  for (std::size_t i = 0; i < count; ++i) samples[i] += other.samples[i];
}

}  // namespace bearing
