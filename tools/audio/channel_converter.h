#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "tools/audio/adm/renderer.h"
#include "tools/audio/channel_monitor.h"

namespace bearing {

// Applies a ChannelMap to the samples of a file, at its own rate, and watches them for faults.
class ChannelConverter {
 public:
  ChannelConverter(const ChannelMap& map, int rate_hz);

  // Whole interleaved frames, from the first on. The result is valid until the next call, and as
  // long as the input is.
  std::span<const float> process(std::span<const float> samples);

  // The map's doubts, and what the samples have shown. For the end.
  [[nodiscard]] std::vector<std::string> warnings();

 private:
  std::vector<std::string> doubts_;
  std::string other_reading_;
  Router router_;
  std::optional<adm::Renderer> renderer_;
  std::optional<ChannelMonitor> monitor_;
};

}  // namespace bearing
