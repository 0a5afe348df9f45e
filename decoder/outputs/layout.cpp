#include "decoder/outputs/layout.h"

#include <algorithm>

#include "codec/base/error.h"

namespace bearing {
namespace {

struct Angles {
  float azimuth_deg, elevation_deg = 0;
};

constexpr Angles kLfe = {0, -999};

struct Standard {
  std::string_view name;
  std::uint32_t channel_mask;
  std::vector<Angles> channels;
};

std::vector<Standard> standards() {
  // clang-format off
  return {
      {"stereo", 0x3, {{30}, {-30}}},
      {"quad", 0x33, {{45}, {-45}, {135}, {-135}}},
      {"5.0", 0x37, {{30}, {-30}, {0}, {110}, {-110}}},
      {"5.1", 0x3F, {{30}, {-30}, {0}, kLfe, {110}, {-110}}},
      {"5.1.2", 0x503F, {{30}, {-30}, {0}, kLfe, {110}, {-110}, {30, 30}, {-30, 30}}},
      {"5.1.4", 0x2D03F, {{30}, {-30}, {0}, kLfe, {110}, {-110},
                          {30, 30}, {-30, 30}, {110, 30}, {-110, 30}}},
      {"7.0", 0x637, {{30}, {-30}, {0}, {135}, {-135}, {90}, {-90}}},
      {"7.1", 0x63F, {{30}, {-30}, {0}, kLfe, {135}, {-135}, {90}, {-90}}},
      {"7.1.2", 0x563F, {{30}, {-30}, {0}, kLfe, {135}, {-135}, {90}, {-90}, {45, 30}, {-45, 30}}},
      {"7.1.4", 0x2D63F, {{30}, {-30}, {0}, kLfe, {135}, {-135}, {90}, {-90},
                          {45, 30}, {-45, 30}, {135, 30}, {-135, 30}}},
      // No mask fits, so the order is that of BS.2051.
      {"22.2", 0, {{60}, {-60}, {0}, kLfe, {135}, {-135}, {30}, {-30}, {180}, kLfe, {90}, {-90},
                   {45, 30}, {-45, 30}, {0, 30}, {0, 90}, {135, 30}, {-135, 30},
                   {90, 30}, {-90, 30}, {180, 30}, {0, -30}, {45, -30}, {-45, -30}}},
  };
  // clang-format on
}

}  // namespace

bool in_one_direction(const Loudspeaker& a, const Loudspeaker& b) noexcept {
  return !(angle_between_deg(a.direction, b.direction) > 0.5f);
}

int Layout::channels() const noexcept {
  int count = least_channels;
  for (const Loudspeaker& speaker : loudspeakers) count = std::max(count, speaker.channel + 1);
  return count;
}

float Layout::farthest_m() const noexcept {
  float farthest = 0;
  for (const Loudspeaker& speaker : loudspeakers) farthest = std::max(farthest, speaker.distance_m);
  return farthest;
}

void Layout::validate() const {
  if (loudspeakers.empty()) throw_error("a layout needs a loudspeaker");
  for (const Loudspeaker& speaker : loudspeakers) {
    const std::string channel = std::to_string(speaker.channel + 1);
    if (speaker.channel < 0 || speaker.channel >= kMaxLayoutChannels) {
      throw_error("a layout has at most " + std::to_string(kMaxLayoutChannels) + " channels");
    }
    if (!(speaker.distance_m > 0 && speaker.distance_m <= kMaxLoudspeakerDistanceM)) {
      throw_error("the distance of channel " + channel + " must be above 0 and at most 100 m");
    }
  }
}

std::vector<Layout::Stack> Layout::stacks() const {
  validate();
  std::vector<Stack> stacks;
  for (const Loudspeaker& speaker : loudspeakers) {
    const auto found = std::ranges::find_if(
        stacks, [&](const Stack& stack) { return in_one_direction(stack[0], speaker); });
    (found != stacks.end() ? *found : stacks.emplace_back()).push_back(speaker);
  }
  if (stacks.size() == 1) {
    stacks.push_back(stacks[0]);
    stacks[1][0].direction = -1 * stacks[0][0].direction;
  }
  return stacks;
}

std::vector<Vec3> Layout::directions() const {
  std::vector<Vec3> directions;
  for (const Stack& stack : stacks()) directions.push_back(stack[0].direction);
  return directions;
}

std::optional<Layout> standard_layout(std::string_view name) {
  for (const Standard& standard : standards()) {
    if (standard.name != name) continue;
    Layout layout{{}, standard.channel_mask};
    for (int channel = 0; channel < std::ssize(standard.channels); ++channel) {
      const auto [azimuth, elevation] = standard.channels[channel];
      if (elevation == kLfe.elevation_deg) continue;
      layout.loudspeakers.push_back({channel, direction_from(azimuth, elevation)});
    }
    return layout;
  }
  return std::nullopt;
}

std::vector<std::string> standard_layout_names() {
  std::vector<std::string> names;
  for (const Standard& standard : standards()) names.emplace_back(standard.name);
  return names;
}

}  // namespace bearing
