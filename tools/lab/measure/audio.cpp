#include "tools/lab/measure/audio.h"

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
  out.add(*this, -first);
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

std::span<const float> Audio::view(int first, int count, Audio& spare) const {
  if (first >= 0 && first + count <= frames()) {
    return std::span(samples).subspan(static_cast<std::size_t>(first) * channels,
                                      static_cast<std::size_t>(count) * channels);
  }
  spare = excerpt(first, count);
  return spare.samples;
}

void Audio::scale(float gain) noexcept {
  for (float& sample : samples) sample *= gain;
}

void Audio::add(const Audio& other, int first) noexcept {
  assert(other.channels == channels);
  const std::ptrdiff_t shift = std::ptrdiff_t{first} * channels;
  const std::ptrdiff_t end = std::min(std::ssize(samples), std::ssize(other.samples) + shift);
  for (auto i = std::max<std::ptrdiff_t>(shift, 0); i < end; ++i) {
    samples[i] += other.samples[i - shift];
  }
}

}  // namespace bearing
