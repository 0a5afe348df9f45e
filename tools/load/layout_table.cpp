// Layouts as rows of angles or of coordinates.
#include <array>

#include "tools/load/layout_entry.h"
#include "tools/text/table.h"

namespace bearing {
namespace {

using Column = std::optional<int>;

constexpr const char* kAxesNote =
    "positions are taken from the listener's head, with x to the front, y to the left and z up";

struct Columns {
  Column azimuth, elevation, distance, channel;
  std::array<Column, 3> position{};
};

bool is_word(const std::string& cell) {
  return !cell.empty() && !parse_number(cell) && cell.find_first_of("0123456789+-.#") != 0;
}

// The numbers in turn, between any columns of names.
Columns columns_by_place(const Table& table, int rows) {
  const auto numeric = [&](int row) {
    std::vector<int> columns;
    for (int column = 0; column < table.columns(row); ++column) {
      if (!is_word(table.cell(row, column))) columns.push_back(column);
    }
    return columns;
  };
  const std::vector<int> first = numeric(0);
  for (int row = 0; row < rows; ++row) {
    if (first.empty() || first.size() > 4 || numeric(row) != first) {
      table.fail(row, "every row needs the same of: azimuth, elevation, distance, channel");
    }
  }
  if (rows > 2 && first.size() > 1 && table.counts_rows(first[0])) {
    table.fail(0,
               "the first column counts the rows; add headings, as in channel,azimuth,elevation");
  }
  const auto at = [&](std::size_t i) { return i < first.size() ? Column(first[i]) : std::nullopt; };
  return {at(0), at(1), at(2), at(3)};
}

Columns columns_by_name(const Table& table) {
  Columns columns{.azimuth = table.find_column({"azimuth", "azimuth_deg", "azim", "azi", "az"}),
                  .elevation = {},
                  .distance = {},
                  .channel = table.find_column({"channel", "ch", "chan", "ch#", "channel#"})};
  auto& [x, y, z] = columns.position;
  if (columns.azimuth) {
    columns.elevation = table.find_column({"elevation", "elevation_deg", "elev", "ele", "el"});
    columns.distance =
        table.find_column({"distance", "distance_m", "dist", "radius", "radius_m", "r"});
  } else {
    x = table.find_column({"x"});
    y = table.find_column({"y"});
    z = table.find_column({"z"});
    if (!x || !y) table.fail_in_header("no column is headed 'azimuth', nor are two 'x' and 'y'");
  }
  table.warn_of_others(
      {columns.azimuth, columns.elevation, columns.distance, columns.channel, x, y, z},
      "channel with azimuth, elevation and distance, or with x, y and z");
  table.warn_of_bare(std::array{columns.azimuth, columns.elevation}, "degrees");
  table.warn_of_bare(columns.position, "metres");
  return columns;
}

// A last row of sums is one of totals if it lacks the name that others have, or if more than one
// column says so. Otherwise it may be chance.
int rows_above_totals(const Table& table) {
  const int sums = table.sums_in_last_row(), last = table.rows() - 1;
  if (sums == 0) return table.rows();
  bool gap = table.columns(last) < table.columns(0);
  for (int column = 0; column < table.columns(last); ++column) {
    gap |= table.cell(last, column).empty() && !table.cell(0, column).empty();
  }
  const bool totals = gap || (sums > 1 && last > 2);
  table.warn(last, std::string("this row is the sum of those above, ") +
                       (totals ? "and is passed over" : "but is taken as a loudspeaker"));
  return totals ? last : table.rows();
}

LayoutEntry read_row(const Table& table, int row, const Columns& columns) {
  const auto value = [&](Column column, Quantity quantity, double absent) {
    return column ? table.measure(row, *column, quantity) : absent;
  };
  LayoutEntry entry{.channel = value(columns.channel, Quantity::count, row + 1)};
  for (int column = 0; column < table.columns(row); ++column) {
    if (const std::string cell = table.cell(row, column); is_word(cell)) entry.add_name(cell);
  }
  if (entry.subwoofer) return entry;
  const auto has_unit = [&](Column column) { return column && table.has_unit(*column); };
  entry.has_length_unit = has_unit(columns.distance) || has_unit(columns.position[0]);
  if (columns.azimuth) {
    entry.has_sense = table.is_clockwise(*columns.azimuth);
    entry.azimuth_deg = value(columns.azimuth, Quantity::angle, 0);
    entry.elevation_deg = value(columns.elevation, Quantity::angle, 0);
    entry.distance_m = value(columns.distance, Quantity::length, 1);
  } else {
    const auto metres = [&](int axis) {
      return value(columns.position[axis], Quantity::length, 0);
    };
    entry.place_at(metres(0), metres(1), metres(2));
  }
  return entry;
}

}  // namespace

LayoutEntries read_layout_table(const Text& text) {
  const Table table(text, {"azimuth", "azim", "azi", "az", "x"});
  if (table.rows() == 0) return {};
  if (table.rows() > kMaxLoudspeakers) table.fail(kMaxLoudspeakers, "too many loudspeakers");
  const int rows = rows_above_totals(table);
  const Columns columns =
      table.header().empty() ? columns_by_place(table, rows) : columns_by_name(table);
  if (!columns.azimuth) text.warn(0, kAxesNote);

  LayoutEntries entries;
  for (int row = 0; row < rows; ++row) {
    const LayoutEntry& entry = entries.emplace_back(read_row(table, row, columns));
    if (!entry.fault().empty()) table.fail(row, entry.fault());
  }
  return entries;
}

}  // namespace bearing
