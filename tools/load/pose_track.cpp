#include "tools/load/pose_track.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>

#include "codec/base/error.h"
#include "tools/text/table.h"

namespace bearing {
namespace {

using Column = std::optional<int>;

struct Columns {
  Column time;
  std::array<Column, 3> angles{};      // yaw, pitch, roll
  std::array<Column, 4> quaternion{};  // w, x, y, z
  std::array<Column, 3> position{};
};

Columns columns_by_count(const Table& table) {
  switch (table.columns(0)) {
    case 2:
      return {.time = 0, .angles = {1}};
    case 3:
      return {.time = 0, .angles = {1, 2}};
    case 4:
      return {.time = 0, .angles = {1, 2, 3}};
    case 5:
      return {.time = 0, .quaternion = {1, 2, 3, 4}};
    case 7:
      return {.time = 0, .angles = {1, 2, 3}, .position = {4, 5, 6}};
    case 8:
      return {.time = 0, .quaternion = {1, 2, 3, 4}, .position = {5, 6, 7}};
    default:
      table.fail(0,
                 "a row is a time, then yaw, pitch and roll or a quaternion, then perhaps x, y, z");
  }
}

Columns columns_by_name(const Table& table) {
  const auto named = [&](const std::string& name, const std::string& unit) {
    return table.find_column({name, name + unit});
  };
  Columns columns{.time = table.find_column({"time", "time_s", "t", "seconds", "timestamp"}),
                  .angles = {named("yaw", "deg"), named("pitch", "deg"), named("roll", "deg")}};
  // Beside a plain "w", the plain x, y and z belong to the quaternion.
  const bool plain = table.find_column({"w"}).has_value();
  for (int axis = 0; axis < 4; ++axis) {
    const std::string name(1, "wxyz"[axis]);
    columns.quaternion[axis] = table.find_column({plain ? name : "q" + name, "quat" + name});
    if (axis == 0) continue;
    columns.position[axis - 1] = table.find_column({"p" + name, "pos" + name, name + "m"});
    if (!columns.position[axis - 1] && !plain) columns.position[axis - 1] = named(name, "");
  }

  const auto count = [](const auto& group) {
    return std::ranges::count_if(group, &Column::has_value);
  };
  if (!columns.time) table.fail(0, "no column is headed 'time'");
  if (count(columns.quaternion) % 4 != 0) table.fail(0, "a quaternion needs qw, qx, qy and qz");
  if (count(columns.angles) + count(columns.quaternion) + count(columns.position) == 0) {
    table.fail(0, "no column is headed yaw, pitch, roll, qw, x, y or z");
  }
  std::vector<Column> used = {columns.time};
  used.insert(used.end(), columns.angles.begin(), columns.angles.end());
  used.insert(used.end(), columns.quaternion.begin(), columns.quaternion.end());
  used.insert(used.end(), columns.position.begin(), columns.position.end());
  table.warn_of_others(used,
                       "time, yaw (to the left), pitch (up), roll, qw, qx, qy, qz, x, y and z");
  return columns;
}

Pose pose_of(const Table& table, int row, const Columns& columns) {
  const auto value = [&](Column column, Quantity quantity) {
    const double number = column ? table.measure(row, *column, quantity) : 0;
    if (std::abs(number) > 1e6) table.fail(row, "a value is over a million");
    return static_cast<float>(number);
  };
  const auto angle = [&](int i) { return value(columns.angles[i], Quantity::angle); };
  const auto part = [&](int i) { return value(columns.quaternion[i], Quantity::count); };
  const auto metres = [&](int i) { return value(columns.position[i], Quantity::length); };
  Pose pose{Quaternion::from_head_angles(angle(0), angle(1), angle(2)),
            {metres(0), metres(1), metres(2)}};
  if (columns.quaternion[0]) {
    const Quaternion q{part(0), part(1), part(2), part(3)};
    if (std::abs(std::hypot(q.w, length({q.x, q.y, q.z})) - 1) > 0.1f) {
      table.fail(row, "the quaternion does not have a length of 1");
    }
    pose.orientation = q;
  }
  return sanitized(pose);
}

// The quaternion decides. Angles that say otherwise show that one of the two has other axes.
void compare_angles_with_quaternion(const Table& table, const Columns& columns) {
  if (!columns.quaternion[0] || std::ranges::none_of(columns.angles, &Column::has_value)) return;
  for (int row = 0; row < table.rows(); ++row) {
    const Pose by_angles = pose_of(table, row, {.time = {}, .angles = columns.angles});
    const Quaternion gap =
        by_angles.orientation.inverse() * pose_of(table, row, columns).orientation;
    if (std::abs(gap.w) < std::cos(radians(1))) {
      return table.warn(row,
                        "the angles and the quaternion differ, and the quaternion is followed");
    }
  }
}

// Those of the columns that have no unit.
std::vector<double> bare_numbers(const Table& table, std::span<const Column> columns) {
  std::vector<double> numbers;
  for (const Column column : columns) {
    if (!column || table.has_unit(*column)) continue;
    for (int row = 0; row < table.rows(); ++row) numbers.push_back(table.number(row, *column));
  }
  return numbers;
}

double largest_of(std::span<const double> numbers) {
  double largest = 0;
  for (const double number : numbers) largest = std::max(largest, std::abs(number));
  return largest;
}

void warn_of_units(const Table& table, const Columns& columns, const Text& text) {
  constexpr double kFarM = 10;
  table.warn_of_bare(columns.angles, "degrees");
  table.warn_of_bare(columns.position, "metres");
  const std::vector<double> angles = bare_numbers(table, columns.angles);
  const auto has_unit = [&](Column column) { return column && table.has_unit(*column); };
  if (!columns.quaternion[0] && std::ranges::none_of(columns.angles, has_unit) &&
      look_like_radians(angles)) {
    text.warn(0, "the angles are taken as degrees, and none is over " +
                     format_number(largest_of(angles), 1) +
                     "; head them as in 'yaw (rad)' or 'yaw (deg)'");
  }
  if (const double far_m = largest_of(bare_numbers(table, columns.position)); far_m > kFarM) {
    text.warn(0, "the positions are taken as metres, and reach " + format_number(far_m, 0) +
                     "; head them as in 'x (cm)' or 'x (m)'");
  }
}

// Trackers for games and virtual reality put w last, or measure from the floor with y up.
void warn_of_axes(const Table& table, const Columns& columns, const Text& text) {
  if (table.header().empty() && columns.quaternion[0] &&
      std::abs(pose_of(table, 0, columns).orientation.z) > 0.9f) {
    text.warn(0,
              "the quaternion is taken as w, x, y, z, so the head starts facing backwards; head "
              "the columns, as in time,qx,qy,qz,qw");
  }
  for (const int axis : {1, 2}) {
    const Column column = columns.position[axis];
    bool standing = column.has_value();
    for (int row = 0; standing && column && row < table.rows(); ++row) {
      const double value_m = table.measure(row, *column, Quantity::length);
      standing = value_m > 1 && value_m < 2.1;
    }
    if (!standing) continue;
    text.warn(0, in_quotes(axis == 1 ? "y" : "z") +
                     " stays between 1 and 2.1 m, as a height above the floor would; positions are "
                     "taken from the microphone, with x front, y left and z up");
  }
}

// Two rows with one time are a jump, but a third has no effect.
void warn_of_rounding(const Table& table, std::span<const double> times_s) {
  for (int row = 2; row < table.rows(); ++row) {
    if (times_s[row] != times_s[row - 2]) continue;
    return table.warn(row,
                      "three rows have this time, so the head jumps; give the times more digits");
  }
}

// Times from the start of the sound. Trackers log the time since 1970, in seconds or a thousandth,
// millionth or billionth of them, and such a track starts with its first row.
std::vector<double> times_of(const Table& table, int column) {
  constexpr double kYear1973 = 1e8, kYear5138 = 1e11;
  std::vector<double> times_s(table.rows());
  for (int row = 0; row < table.rows(); ++row) {
    times_s[row] = table.measure(row, column, Quantity::time);
    if (std::abs(times_s[row]) > 1e20) table.fail(row, "the time is out of range");
    if (row > 0 && times_s[row] < times_s[row - 1]) table.fail(row, "the time goes backwards");
  }
  const double first = times_s[0];
  if (first < kYear1973) return times_s;
  constexpr std::array kUnits = {"seconds", "milliseconds", "microseconds", "nanoseconds"};
  std::size_t unit = 0;
  double scale = 1;
  for (; !table.has_unit(column) && first * scale >= kYear5138 && unit < 3; ++unit) scale /= 1000;
  for (double& time_s : times_s) time_s = (time_s - first) * scale;
  table.warn(0, "the times are a clock's" +
                    (table.has_unit(column) ? "" : std::string(", in ") + kUnits[unit]) +
                    ", so this row is taken as the start of the sound");
  return times_s;
}

// The share `part` of the shortest turn from a to b.
Quaternion turn_between(Quaternion a, Quaternion b, float part) noexcept {
  const Quaternion whole = a.inverse() * b;
  const Vec3 axis = std::copysign(1.0f, whole.w) * Vec3{whole.x, whole.y, whole.z};
  const float half_angle = part * std::atan2(length(axis), std::abs(whole.w));
  const Vec3 turned = std::sin(half_angle) * normalized(axis);
  return a * Quaternion{std::cos(half_angle), turned.x, turned.y, turned.z};
}

}  // namespace

PoseTrack::PoseTrack(const Text& text, const Pose& origin) : file_{text.name, {}, text.on_warning} {
  const Table table(text, {"time", "timestamp", "t", "yaw"});
  if (table.rows() == 0) throw Error(text.name + ": the pose track has no rows");
  const bool headed = !table.header().empty();
  const Columns columns = headed ? columns_by_name(table) : columns_by_count(table);
  const std::vector<double> times_s = times_of(table, columns.time.value_or(0));
  for (int row = 0; row < table.rows(); ++row) {
    if (!headed && table.columns(row) != table.columns(0)) {
      table.fail(row, "this row has another number of columns than the first");
    }
    const Pose pose = pose_of(table, row, columns);
    keys_.push_back({times_s[row],
                     {origin.orientation * pose.orientation,
                      origin.position_m + origin.orientation.rotate(pose.position_m)}});
  }
  compare_angles_with_quaternion(table, columns);
  warn_of_units(table, columns, text);
  warn_of_axes(table, columns, text);
  warn_of_rounding(table, times_s);
  if (table.rows() > 4 && table.sums_in_last_row() > 0) {
    table.warn(table.rows() - 1, "this row is the sum of those above, but is taken as a pose");
  }
}

void PoseTrack::compare_with(double sound_s) const {
  const double first_s = keys_.front().time_s, last_s = keys_.back().time_s;
  if (!moves() || (first_s < sound_s && last_s > 0 && last_s < 100 * sound_s)) return;
  file_.warn(0, "the track runs from " + format_number(first_s, 1) + " to " +
                    format_number(last_s, 1) + " s, but the sound from 0 to " +
                    format_number(sound_s, 1) +
                    " s; other units need a heading such as 'time (ms)'");
}

Pose PoseTrack::at(double time_s) const noexcept {
  const auto next = std::ranges::upper_bound(keys_, time_s, {}, &Key::time_s);
  if (next == keys_.begin()) return next->pose;
  const Key& last = *(next - 1);
  if (next == keys_.end() || next->pose == last.pose) return last.pose;
  const auto part = static_cast<float>((time_s - last.time_s) / (next->time_s - last.time_s));
  return {turn_between(last.pose.orientation, next->pose.orientation, part),
          last.pose.position_m + part * (next->pose.position_m - last.pose.position_m)};
}

}  // namespace bearing
