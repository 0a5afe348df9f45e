#include "tools/audio/channel_converter.h"

namespace bearing {

ChannelConverter::ChannelConverter(const ChannelMap& map, int rate_hz)
    : doubts_(map.doubts), other_reading_(map.other_reading), router_(map.inputs, map.outputs) {
  for (const auto [from, to, gain] : map.routes) router_.connect(from, to, gain);
  if (map.programme) renderer_.emplace(map.programme, map.inputs, rate_hz);
  if (!map.mixed) monitor_.emplace(map, rate_hz);
}

std::span<const float> ChannelConverter::process(std::span<const float> samples) {
  const auto converted = renderer_ ? renderer_->process(samples) : router_.process(samples);
  if (monitor_) monitor_->observe(converted);
  return converted;
}

std::vector<std::string> ChannelConverter::warnings() {
  std::vector<std::string> found, lines = doubts_;
  if (renderer_) found = renderer_->warnings();
  if (monitor_) found = monitor_->warnings();
  lines.insert(lines.end(), found.begin(), found.end());
  if (!found.empty() && !other_reading_.empty()) lines.push_back(other_reading_);
  return lines;
}

}  // namespace bearing
