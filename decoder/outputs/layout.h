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

// Too close together to pan between.
bool in_one_direction(const Loudspeaker& a, const Loudspeaker& b) noexcept;

// A channel that no loudspeaker has, such as an LFE, stays silent. Loudspeakers may share a
// direction, or a channel.
struct Layout {
  std::vector<Loudspeaker> loudspeakers;
  std::uint32_t channel_mask = 0;  // of a WAV file; 0 if none fits
  int least_channels = 0;          // for silent channels after the last loudspeaker's

  [[nodiscard]] int channels() const noexcept;
  [[nodiscard]] float farthest_m() const noexcept;

  // Throws Error unless there is a loudspeaker, and all are within the limits.
  void validate() const;

  // The loudspeakers in each direction, which play as one, and those directions. Panning needs two,
  // so a lone stack stands opposite as well. Both validate first.
  using Stack = std::vector<Loudspeaker>;
  [[nodiscard]] std::vector<Stack> stacks() const;
  [[nodiscard]] std::vector<Vec3> directions() const;
};

// Such as "7.1.4": the angles of ITU-R BS.2051, in the order of a WAV file.
std::optional<Layout> standard_layout(std::string_view name);
std::vector<std::string> standard_layout_names();

}  // namespace bearing
