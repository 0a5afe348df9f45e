#include "tools/load/layout_entry.h"

#include <cmath>
#include <numbers>

#include "decoder/outputs/layout.h"
#include "tools/text/units.h"

namespace bearing {
namespace {

bool names_a_subwoofer(std::string_view name) {
  std::string rest = fold_name(name);
  std::erase_if(rest, [](char c) { return (c >= '0' && c <= '9') || c == '#' || c == '.'; });
  for (const std::string kind : {"lfe", "sub", "subwoofer"}) {
    for (const char* side : {"", "l", "r", "left", "right"}) {
      if (rest == kind + side || rest == side + kind) return true;
    }
  }
  return false;
}

}  // namespace

void LayoutEntry::add_name(std::string_view more) {
  subwoofer |= names_a_subwoofer(more);
  if (name.empty()) name = more;
}

void LayoutEntry::place_at(double x_m, double y_m, double z_m) {
  constexpr double kDegrees = 180 / std::numbers::pi;
  azimuth_deg = kDegrees * std::atan2(y_m, x_m);
  elevation_deg = kDegrees * std::atan2(z_m, std::hypot(x_m, y_m));
  distance_m = std::hypot(x_m, y_m, z_m);
  has_sense = true;
}

std::string LayoutEntry::fault() const {
  if (!within(azimuth_deg, Quantity::angle, -kMaxAzimuthDeg, kMaxAzimuthDeg)) {
    return "the azimuth must be within 720 degrees of 0";
  }
  if (!within(elevation_deg, Quantity::angle, -90, 90)) {
    return "the elevation must be from -90 to 90 degrees" +
           likely_cause(elevation_deg, Quantity::angle, 90);
  }
  if (!(distance_m > 1e-3 && distance_m <= kMaxLoudspeakerDistanceM)) {
    return "the distance must be above 0 and at most 100 metres" +
           likely_cause(distance_m, Quantity::length, kMaxLoudspeakerDistanceM);
  }
  if (channel < 1 || channel > kMaxLayoutChannels || channel != std::floor(channel)) {
    return "the channel must be a whole number from 1 to 256";
  }
  return "";
}

}  // namespace bearing
