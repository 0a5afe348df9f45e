// The units of numbers in layouts, geometries, scenes and pose tracks.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>

namespace bearing {

enum class Quantity { angle, length, time, count };

struct Unit {
  std::string_view names;  // parted by spaces
  Quantity quantity;
  double scale;  // to degrees, metres or seconds; an angle that turns clockwise has it negative
};

// Null if it is not known. Names are compared as keys are, and without commas.
const Unit* find_unit(std::string_view name);

// The value, if it is within the range. An angle that passes a limit only by rounding, as 1.571
// radians do 90 degrees, becomes that limit.
std::optional<double> within(double value, Quantity quantity, double min, double max);

// For a value that is above its range: "; " and the likely cause, or nothing.
std::string likely_cause(double value, Quantity quantity, double max);

// Whether angles that came without a unit are all below a turn in radians, and not all whole.
bool look_like_radians(std::span<const double> angles_deg);

}  // namespace bearing
