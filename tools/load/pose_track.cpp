#include "tools/load/pose_track.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>

#include "codec/base/error.h"
#include "tools/io/table.h"
#include "tools/load/units.h"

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
  return columns;
}

Pose pose_of(const Table& table, int row, const Columns& columns) {
  const auto value = [&](Column column) {
    const double number = column ? table.number(row, *column) * unit_scale(table, *column) : 0;
    if (std::abs(number) > 1e6) table.fail(row, "a value is over a million");
    return static_cast<float>(number);
  };
  const auto& [yaw, pitch, roll] = columns.angles;
  const auto& [w, x, y, z] = columns.quaternion;
  Pose pose{Quaternion::from_head_angles(value(yaw), value(pitch), value(roll)),
            {value(columns.position[0]), value(columns.position[1]), value(columns.position[2])}};
  if (w) {
    const Quaternion q{value(w), value(x), value(y), value(z)};
    if (std::abs(std::hypot(q.w, length({q.x, q.y, q.z})) - 1) > 0.1f) {
      table.fail(row, "the quaternion does not have a length of 1");
    }
    pose.orientation = q;
  }
  return sanitized(pose);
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

PoseTrack::PoseTrack(const Text& text, const Pose& origin) {
  const Table table(text, {"time", "t", "yaw"});
  if (table.rows() == 0) throw Error(text.name + ": the pose track has no rows");
  const bool headed = !table.header().empty();
  const Columns columns = headed ? columns_by_name(table) : columns_by_count(table);
  for (int row = 0; row < table.rows(); ++row) {
    if (!headed && table.columns(row) != table.columns(0)) {
      table.fail(row, "this row has another number of columns than the first");
    }
    const double time_s = table.number(row, *columns.time) * unit_scale(table, *columns.time);
    if (row > 0 && time_s < keys_.back().time_s) table.fail(row, "the time goes backwards");
    const Pose pose = pose_of(table, row, columns);
    keys_.push_back({time_s,
                     {origin.orientation * pose.orientation,
                      origin.position_m + origin.orientation.rotate(pose.position_m)}});
  }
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
