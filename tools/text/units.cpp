#include "tools/text/units.h"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "tools/text/text.h"

namespace bearing {
namespace {

constexpr double kRoundingDeg = 0.1;
constexpr double kRadian = 180 / std::numbers::pi;

constexpr Unit kUnits[] = {
    {"deg degree degrees ° ccw degccw anticlockwise counterclockwise", Quantity::angle, 1},
    {"cw clockwise degcw degclockwise degreesclockwise °cw", Quantity::angle, -1},
    {"rad radian radians", Quantity::angle, kRadian},
    {"radcw radclockwise radiansclockwise", Quantity::angle, -kRadian},
    {"m metre metres meter meters", Quantity::length, 1},
    {"cm", Quantity::length, 1e-2},
    {"mm", Quantity::length, 1e-3},
    {"ft feet", Quantity::length, 0.3048},
    {"in inch inches", Quantity::length, 0.0254},
    {"s sec second seconds", Quantity::time, 1},
    {"ms msec milliseconds", Quantity::time, 1e-3},
    {"us µs μs microseconds", Quantity::time, 1e-6},
    {"ns nanoseconds", Quantity::time, 1e-9},
    {"minutes", Quantity::time, 60},
};

}  // namespace

const Unit* find_unit(std::string_view name) {
  std::string folded = fold_name(name);
  std::erase(folded, ',');
  const auto* unit = std::ranges::find_if(kUnits, [&](const Unit& known) {
    return std::ranges::count(split(known.names, ' '), folded) > 0;
  });
  return unit != std::end(kUnits) ? unit : nullptr;
}

std::optional<double> within(double value, Quantity quantity, double min, double max) {
  const double slack = quantity == Quantity::angle ? kRoundingDeg : 0;
  if (!(value >= min - slack && value <= max + slack)) return std::nullopt;
  return std::clamp(value, min, max);
}

std::string likely_cause(double value, Quantity quantity, double max) {
  if (quantity == Quantity::angle && max == 90 && value > 90 && value <= 180) {
    return "; elevation rises from the horizon, so for an angle from the top take 90 minus it";
  }
  if (quantity == Quantity::length && std::abs(value) > max) {
    return "; a length without a unit is in metres";
  }
  if (quantity == Quantity::time && value > max) return "; a time without a unit is in seconds";
  return "";
}

bool look_like_radians(std::span<const double> angles_deg) {
  return std::ranges::all_of(angles_deg, [](double angle) { return std::abs(angle) < 6.3; }) &&
         std::ranges::any_of(angles_deg, [](double angle) { return angle != std::round(angle); });
}

}  // namespace bearing
