#include "tools/load/layout_file.h"

#include <algorithm>
#include <cmath>
#include <span>
#include <string>

#include "codec/base/error.h"
#include "tools/load/layout_entry.h"
#include "tools/load/named_places.h"

namespace bearing {
namespace {

constexpr double kFarM = 30;  // more than in a room, and less than a room's centimetres or inches

bool is_yaml(const Text& text) {
  const std::string extension = extension_of(text.name);
  if (extension == ".yml" || extension == ".yaml") return true;
  return !text.looks_like_json() && text.content.find("channel:") != std::string::npos &&
         text.content.find("names:") != std::string::npos;
}

LayoutEntries read_entries(const Text& text) {
  if (is_yaml(text)) return read_ebu_layout(text);
  if (text.looks_like_json()) return read_iem_layout(text);
  const bool ambdec = lower_case(text.content).find("add_spkr") != std::string::npos;
  return ambdec ? read_ambdec_layout(text) : read_layout_table(text);
}

Vec3 direction_of(const LayoutEntry& entry) {
  return direction_from(static_cast<float>(entry.azimuth_deg),
                        static_cast<float>(std::clamp(entry.elevation_deg, -90.0, 90.0)));
}

std::vector<NamedPlace> places_of(const LayoutEntries& entries) {
  std::vector<NamedPlace> places;
  for (const LayoutEntry& entry : entries) {
    if (!entry.subwoofer) places.push_back({entry.name, direction_of(entry)});
  }
  return places;
}

// Surround layouts list each left loudspeaker before its right one, starting with channel 1.
bool lists_right_first(const Layout& layout) {
  bool at_the_start = false;
  for (const Loudspeaker& first : layout.loudspeakers) {
    for (const Loudspeaker& second : layout.loudspeakers) {
      const auto [x, y, z] = second.direction;
      const bool pair = second.channel == first.channel + 1 && std::abs(y) > 0.1f &&
                        in_one_direction(first, {0, {x, -y, z}});
      if (pair && y < 0) return false;
      at_the_start |= pair && first.channel == 0;
    }
  }
  return at_the_start;
}

// Many programs count azimuth clockwise, and only the names show it.
void settle_sense(LayoutEntries& entries, const Text& text) {
  if (std::ranges::none_of(entries, &LayoutEntry::has_sense) && is_mirrored(places_of(entries))) {
    text.warn(0, "by the names, left is negative here, so the azimuth is taken to turn clockwise");
    for (LayoutEntry& entry : entries) entry.azimuth_deg = -entry.azimuth_deg;
  }
  warn_of_misnamed(places_of(entries), text);
}

Layout layout_of(const LayoutEntries& entries, const Text& text) {
  Layout layout;
  for (const LayoutEntry& entry : entries) {
    const int channel = static_cast<int>(entry.channel);
    layout.least_channels = std::max(layout.least_channels, channel);
    if (entry.subwoofer) {
      text.warn(0, "channel " + std::to_string(channel) + " is a subwoofer's, and stays silent");
    } else {
      layout.loudspeakers.push_back(
          {channel - 1, direction_of(entry), static_cast<float>(entry.distance_m)});
    }
  }
  layout.validate();
  return layout;
}

// All of these can be built, but are more often slips.
void warn_of_oddities(const LayoutEntries& entries, const Layout& layout, const Text& text) {
  const auto tiny = [](const LayoutEntry& entry) {
    return std::max(std::abs(entry.azimuth_deg), std::abs(entry.elevation_deg)) < 6.3;
  };
  if (layout.loudspeakers.size() > 1 && std::ranges::all_of(entries, tiny)) {
    text.warn(0,
              "the numbers are taken as degrees, and all are near 0; if they are radians or "
              "coordinates, head them 'azimuth (rad)' or x, y, z");
  }
  if (layout.farthest_m() > kFarM && std::ranges::none_of(entries, &LayoutEntry::has_length_unit)) {
    text.warn(0, "the distances are taken as metres, and reach " +
                     format_number(layout.farthest_m(), 0) +
                     "; give their unit, as in 'distance (cm)' or 'distance (m)'");
  }
  const auto is_bare = [](const LayoutEntry& entry) {
    return entry.name.empty() && !entry.has_sense;
  };
  if (std::ranges::all_of(entries, is_bare) && lists_right_first(layout)) {
    text.warn(0,
              "channel 1 is on the right and channel 2 on the left, since azimuth turns to the "
              "left; if yours turns the other way, head it 'azimuth (clockwise)' or name the "
              "loudspeakers");
  }
  std::string channel, direction;
  for (const Loudspeaker& speaker : layout.loudspeakers) {
    for (const Loudspeaker& other : std::span(layout.loudspeakers.data(), &speaker)) {
      const std::string number = std::to_string(speaker.channel + 1);
      if (other.channel == speaker.channel) {
        channel = "two loudspeakers have channel " + number + ", and are taken as wired together";
      } else if (in_one_direction(other, speaker)) {
        direction = "channels " + std::to_string(other.channel + 1) + " and " + number +
                    " lie in the same direction, and share its sound";
      }
    }
  }
  if (!channel.empty()) text.warn(0, channel);
  if (!direction.empty()) text.warn(0, direction);
}

}  // namespace

Layout parse_layout(const Text& text) {
  LayoutEntries entries = read_entries(text);
  if (entries.size() > kMaxLoudspeakers) throw Error(text.name + ": too many loudspeakers");
  settle_sense(entries, text);
  Layout layout;
  try {
    layout = layout_of(entries, text);
  } catch (const Error& error) {
    throw Error(text.name + ": " + error.what());
  }
  warn_of_oddities(entries, layout, text);
  return layout;
}

}  // namespace bearing
