#pragma once

#include <numbers>

#include "tools/io/table.h"

namespace bearing {

// What brings a column to degrees, metres or seconds, by the unit in its heading.
inline double unit_scale(const Table& table, int column) {
  if (column >= std::ssize(table.header())) return 1;
  const std::string& unit = table.unit(column);
  if (unit == "rad" || unit == "radians") return 180 / std::numbers::pi;
  if (unit == "ms" || unit == "mm") return 1e-3;
  if (unit == "cm") return 1e-2;
  if (unit == "ft") return 0.3048;
  if (!unit.empty() && !is_unit(unit)) table.fail_in_header("unknown unit " + in_quotes(unit));
  return 1;
}

}  // namespace bearing
