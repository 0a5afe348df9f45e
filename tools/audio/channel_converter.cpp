#include "tools/audio/channel_converter.h"

#include <utility>

namespace bearing {

void ChannelConverter::FirstFour::observe(std::span<const float> samples) noexcept {
  for (; !samples.empty(); samples = samples.subspan(channels_)) {
    for (std::size_t i = 0; i < last_.size(); ++i) {
      const float step = samples[i] - std::exchange(last_[i], samples[i]);
      energy_[i] += step * step;
    }
  }
}

// Y, Z and X have the power of W to within 1.5 dB, and X, in the place of the LFE, has treble.
bool ChannelConverter::FirstFour::seem_ambix() const noexcept {
  const auto [w, y, z, x] = energy_;
  return y + z + x > w / 1.41 && y + z + x < w * 1.41 && x > w / 20;
}

ChannelConverter::ChannelConverter(const ChannelMap& map, int rate_hz)
    : doubts_(map.doubts), other_reading_(map.other_reading), router_(map.inputs, map.outputs) {
  for (const auto [from, to, gain] : map.routes) router_.connect(from, to, gain);
  if (map.programme) renderer_.emplace(map.programme, map.inputs, rate_hz);
  if (!map.mixed) monitor_.emplace(map, rate_hz);
  if (map.mixed && !map.other_reading.empty()) first_four_.emplace(map.inputs);
}

std::span<const float> ChannelConverter::process(std::span<const float> samples) {
  const auto converted = renderer_ ? renderer_->process(samples) : router_.process(samples);
  if (monitor_) monitor_->observe(converted);
  if (first_four_) first_four_->observe(samples);
  return converted;
}

std::vector<std::string> ChannelConverter::warnings() {
  std::vector<std::string> found, lines = doubts_;
  if (renderer_) found = renderer_->warnings();
  if (monitor_) found = monitor_->warnings();
  lines.insert(lines.end(), found.begin(), found.end());
  const bool misfit = first_four_ ? first_four_->seem_ambix() : !found.empty();
  if (misfit && !other_reading_.empty()) lines.push_back(other_reading_);
  return lines;
}

}  // namespace bearing
