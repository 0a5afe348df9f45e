#pragma once

#include <array>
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
  // The first four channels of a mix that may be Ambisonics under a wrong label.
  class FirstFour {
   public:
    explicit FirstFour(int channels) : channels_(channels) {}

    void observe(std::span<const float> samples) noexcept;
    [[nodiscard]] bool seem_ambix() const noexcept;

   private:
    std::size_t channels_;
    std::array<float, 4> last_{};
    std::array<double, 4> energy_{};  // of the steps, in which an LFE has next to none
  };

  std::vector<std::string> doubts_;
  std::string other_reading_;
  Router router_;
  std::optional<adm::Renderer> renderer_;
  std::optional<ChannelMonitor> monitor_;
  std::optional<FirstFour> first_four_;
};

}  // namespace bearing
