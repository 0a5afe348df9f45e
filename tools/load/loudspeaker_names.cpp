#include "tools/load/loudspeaker_names.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "tools/text/text.h"

namespace bearing {
namespace {

// The roles from `surround` on have no fixed azimuth.
enum class Role { lfe, fixed, front, surround, side, rear, top_front, top_rear };

struct Place {
  std::string_view names;  // the usual one first
  Role role;
  float azimuth_deg = 0, elevation_deg = 0;
};

// clang-format off
constexpr Place kPlaces[] = {
    {"L FL Lf", Role::front, 30},                 {"R FR Rf", Role::front, -30},
    {"C FC Ctr", Role::fixed},                    {"LFE LFE1 LFE2 LFE3 LFEL LFER Sub", Role::lfe},
    {"Lc FLC", Role::fixed, 15},                  {"Rc FRC", Role::fixed, -15},
    {"Lw WL", Role::fixed, 60},                   {"Rw WR", Role::fixed, -60},
    {"Ls", Role::surround, 110},                  {"Rs", Role::surround, -110},
    {"Lss SL SiL Lsd", Role::side, 90},           {"Rss SR SiR Rsd", Role::side, -90},
    {"Lrs BL RL Lr Lb Lsr Rls Lbs", Role::rear, 135},
    {"Rrs BR RR Rb Rsr Rbs", Role::rear, -135},
    {"Cs S BC Csd Crs", Role::fixed, 180},
    {"Ltf TFL TpFL Vhl Lh Lfh", Role::top_front, 45, 30},
    {"Rtf TFR TpFR Vhr Rh Rfh", Role::top_front, -45, 30},
    {"Ltm TSL TpSiL Lts", Role::fixed, 90, 30},   {"Rtm TSR TpSiR Rts", Role::fixed, -90, 30},
    {"Ltr Ltb TBL TpBL TRL Lrh", Role::top_rear, 135, 30},
    {"Rtr Rtb TBR TpBR TRR Rrh", Role::top_rear, -135, 30},
    {"Ctf TFC TpFC Vhc", Role::fixed, 0, 30},     {"Ctb TBC TpBC TRC", Role::fixed, 180, 30},
    {"Ctm TC TpC Ts", Role::fixed, 0, 90},
};
// clang-format on

constexpr std::array kMaskBits = {"L",   "R",   "C",   "LFE", "Lrs", "Rrs", "Lc",  "Rc",  "Cs",
                                  "Lss", "Rss", "Ctm", "Ltf", "Ctf", "Rtf", "Ltr", "Ctb", "Rtr"};

// A label of ITU-R BS.2051 is a layer and an azimuth.
std::optional<Place> place_of_label(std::string_view name) {
  constexpr std::array<std::pair<std::string_view, float>, 5> kLayers = {
      {{"b", -30}, {"m", 0}, {"u", 30}, {"uh", 45}, {"t", 90}}};
  const std::size_t sign = name.find_first_of("+-");
  if (sign == std::string_view::npos || name.size() != sign + 4) return {};
  const std::optional<double> azimuth_deg = parse_number(name.substr(sign));
  for (const auto& [layer, elevation_deg] : kLayers) {
    if (lower_case(name.substr(0, sign)) == layer && azimuth_deg && std::abs(*azimuth_deg) <= 180) {
      return Place{name, Role::fixed, static_cast<float>(*azimuth_deg), elevation_deg};
    }
  }
  return {};
}

std::optional<Place> place_of(std::string_view name) {
  const std::string wanted = lower_case(trim(name));
  for (const Place& place : kPlaces) {
    if (std::ranges::count(split(place.names, ' '), wanted, lower_case) > 0) return place;
  }
  return place_of_label(trim(name));
}

// One pair behind is that of 5.1, or of quad; two are those of 7.1. The top layer follows suit.
float azimuth_among(const Place& place, std::span<const Place> all) {
  const auto count = [&](Role role) { return std::ranges::count(all, role, &Place::role); };
  const auto behind = count(Role::surround) + count(Role::side) + count(Role::rear);
  const bool one_pair = behind <= 2;
  const bool quad = count(Role::front) == 2 && behind == 2 && all.size() - count(Role::lfe) == 4;
  float size_deg = std::abs(place.azimuth_deg);
  if (quad) {
    size_deg = place.role == Role::front ? 45 : 135;
  } else if (one_pair && place.role >= Role::surround) {
    size_deg = place.role == Role::top_front ? 30 : 110;
  } else if (place.role == Role::surround && behind == 4) {
    size_deg = count(Role::side) > 0 ? 135 : 90;
  }
  return std::copysign(size_deg, place.azimuth_deg);
}

}  // namespace

std::string usual_loudspeaker_name(std::string_view name) {
  const std::optional<Place> place = place_of(name);
  return place ? std::string(first_word(place->names)) : "";
}

std::optional<Layout> layout_of_names(std::span<const std::string> names) {
  std::vector<Place> places;
  for (const std::string& name : names) {
    const std::optional<Place> place = place_of(name);
    if (!place) return {};
    places.push_back(*place);
  }
  Layout layout;
  for (const Place& place : places) {
    const int channel = layout.least_channels++;
    if (place.role == Role::lfe) continue;
    layout.loudspeakers.push_back(
        {channel, direction_from(azimuth_among(place, places), place.elevation_deg)});
  }
  return layout;
}

std::vector<std::string> names_of_mask(std::uint32_t mask) {
  std::vector<std::string> names;
  for (std::size_t bit = 0; bit < 32; ++bit) {
    if ((mask >> bit & 1) != 0) names.emplace_back(bit < kMaskBits.size() ? kMaskBits[bit] : "");
  }
  return names;
}

std::string standard_name_of(const Layout& layout) {
  for (const std::string& name : standard_layout_names()) {
    const Layout standard = standard_layout(name).value_or(Layout{});
    if (standard.channels() == layout.channels() &&
        std::ranges::is_permutation(standard.loudspeakers, layout.loudspeakers, in_one_direction)) {
      return name;
    }
  }
  return "";
}

}  // namespace bearing
