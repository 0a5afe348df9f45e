// What the readers of each kind of layout file give to parse_layout().
#pragma once

#include <string>
#include <vector>

#include "tools/text/text.h"

namespace bearing {

inline constexpr double kMaxAzimuthDeg = 720;
inline constexpr int kMaxLoudspeakers = 1024;

// One loudspeaker, as a file states it.
struct LayoutEntry {
  double azimuth_deg = 0, elevation_deg = 0, distance_m = 1;
  double channel = 0;  // from 1
  std::string name{};
  bool subwoofer = false;
  bool has_length_unit = false;
  bool has_sense = false;  // the file says which way its azimuth turns, or gives coordinates

  // Also takes a name such as "LFE", "Sub 2" or "subwoofer left" for a subwoofer's.
  void add_name(std::string_view more);
  void place_at(double x_m, double y_m, double z_m);

  // What is wrong with its numbers, if anything.
  [[nodiscard]] std::string fault() const;
};

using LayoutEntries = std::vector<LayoutEntry>;

// Each warns through `text`, and throws Error.
LayoutEntries read_layout_table(const Text& text);
LayoutEntries read_iem_layout(const Text& text);
LayoutEntries read_ambdec_layout(const Text& text);
LayoutEntries read_ebu_layout(const Text& text);

}  // namespace bearing
