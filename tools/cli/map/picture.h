#pragma once

#include <string>

#include "tools/cli/map/energy_map.h"

namespace bearing {

// The bytes of a PNG file: the sphere, then azimuth and elevation over time, with their labels.
std::string draw_map(const EnergyMap& map, const std::string& title);

}  // namespace bearing
