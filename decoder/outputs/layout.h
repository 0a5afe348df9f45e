// Where loudspeakers stand.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "codec/dsp/geometry.h"

namespace bearing {

inline constexpr int kMaxLayoutChannels = 256;
inline constexpr float kMaxLoudspeakerDistanceM = 100;

struct Loudspeaker {
  int channel;     // from 0
  Vec3 direction;  // a unit vector
  float distance_m = 1;
};

// A channel that no loudspeaker has, such as an LFE, stays silent.
struct Layout {
  std::vector<Loudspeaker> loudspeakers;
  std::uint32_t channel_mask = 0;  // of a WAV file; 0 if none fits

  [[nodiscard]] int channels() const noexcept;
  [[nodiscard]] float farthest_m() const noexcept;

  // Throws Error unless there are two or more loudspeakers, each with a channel and a direction
  // of its own.
  void validate() const;

  // Validates first.
  [[nodiscard]] std::vector<Vec3> directions() const;
};

// Such as "7.1.4": the angles of ITU-R BS.2051, in the order of a WAV file.
std::optional<Layout> standard_layout(std::string_view name);
std::vector<std::string> standard_layout_names();

}  // namespace bearing
