#include "tools/load/layout_file.h"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <set>
#include <span>
#include <string>

#include "codec/base/error.h"
#include "tools/text/json.h"
#include "tools/text/table.h"

namespace bearing {
namespace {

using Column = std::optional<int>;

constexpr double kMaxAzimuthDeg = 720;
constexpr int kMaxLoudspeakers = 1024;

// One loudspeaker, as a file states it.
struct Entry {
  double azimuth_deg = 0, elevation_deg = 0, distance_m = 1;
  double channel = 0;  // from 1
  bool subwoofer = false;

  void place_at(double x_m, double y_m, double z_m) {
    constexpr double kDegrees = 180 / std::numbers::pi;
    azimuth_deg = kDegrees * std::atan2(y_m, x_m);
    elevation_deg = kDegrees * std::atan2(z_m, std::hypot(x_m, y_m));
    distance_m = std::hypot(x_m, y_m, z_m);
  }

  // What is wrong with its numbers, if anything.
  [[nodiscard]] std::string fault() const {
    if (std::abs(azimuth_deg) > kMaxAzimuthDeg)
      return "the azimuth must be within 720 degrees of 0";
    if (std::abs(elevation_deg) > 90) return "the elevation must be from -90 to 90 degrees";
    if (!(distance_m > 1e-3 && distance_m <= kMaxLoudspeakerDistanceM)) {
      return "the distance must be above 0 and at most 100 metres";
    }
    if (channel < 1 || channel > kMaxLayoutChannels || channel != std::floor(channel)) {
      return "the channel must be a whole number from 1 to 256";
    }
    return "";
  }
};

using Entries = std::vector<Entry>;

constexpr const char* kAxesNote =
    "positions are taken from the listener's head, with x to the front, y to the left and z up";

// Such as "LFE", "Sub 2" or "subwoofer left".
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

const Json& loudspeaker_list(const Json& root) {
  if (root.is_array()) return root;
  for (const char* key : {"LoudspeakerLayout", "GenericLayout", "Loudspeakers", "Elements"}) {
    if (const Json* inner = root.find(key)) return loudspeaker_list(*inner);
  }
  root.fail("there is no LoudspeakerLayout with a list of Loudspeakers");
}

Entry read_item(const Json& item, double next_channel) {
  Entry entry{.channel = item.number_or("Channel", next_channel, 1, kMaxLayoutChannels)};
  for (const char* key : {"Name", "Label"}) {
    const Json* name = item.find(key);
    entry.subwoofer |= name && name->is_string() && names_a_subwoofer(name->string());
  }
  if (entry.subwoofer) return entry;
  entry.azimuth_deg = item.at("Azimuth").number(-kMaxAzimuthDeg, kMaxAzimuthDeg);
  entry.elevation_deg = item.number_or("Elevation", 0, -90, 90);
  entry.distance_m =
      item.number_or(item.find("Radius") ? "Radius" : "Distance", 1, 0, kMaxLoudspeakerDistanceM);
  return entry;
}

// Imaginary loudspeakers are passed over, since the panner places its own.
Entries from_json(const Text& text) {
  const Json root = Json::parse(text);
  const Json& list = loudspeaker_list(root);
  std::set<std::string> reported;
  const auto warn_once = [&](const Json& member, const std::string& cause) {
    if (reported.insert(fold_name(member.key())).second) member.warn(cause);
  };
  if (const Json* decoder = root.is_object() ? root.find("Decoder") : nullptr) {
    decoder->warn("only the positions are used, and not this decoder");
  }

  Entries entries;
  double last_channel = 0;
  for (const Json& item : list.items()) {
    const Json *imaginary = item.find("IsImaginary"), *gain = item.find("Gain");
    const bool trimmed = gain && gain->number() != 1;
    if (imaginary && imaginary->boolean()) {
      if (trimmed) warn_once(*imaginary, "its gain is not used: no direction is turned down");
      continue;
    }
    if (trimmed) warn_once(*gain, "not used: every loudspeaker is taken to be as loud");
    for (const Json* other :
         item.others({"Azimuth", "Elevation", item.find("Radius") ? "Radius" : "Distance",
                      "Channel", "IsImaginary", "Gain", "Name", "Label"})) {
      warn_once(*other, "not understood, and not used" +
                            suggestion(other->key(), {"Elevation", "Radius", "Channel"}));
    }
    const Entry& entry = entries.emplace_back(read_item(item, last_channel + 1));
    if (!entry.fault().empty()) item.fail(entry.fault());
    last_channel = std::max(last_channel, entry.channel);
  }
  return entries;
}

Entries from_ambdec(const Text& text) {
  Entries entries;
  std::vector<std::string> ports;  // the numbers that their names end in
  bool in_order = true, has_matrix = false;
  for (const Line& line : split_lines(text)) {
    const std::vector<std::string_view> words = split_words(line.text);
    has_matrix |= lower_case(words[0]) == "add_row";
    if (lower_case(words[0]) != "add_spkr") continue;
    const auto number = [&](std::size_t index) {
      const std::optional<double> value =
          index < words.size() ? parse_number(words[index]) : std::nullopt;
      if (!value) text.fail(line.number, "add_spkr takes a name, distance, azimuth and elevation");
      return *value;
    };
    const Entry entry{number(3), number(4), number(2), static_cast<double>(entries.size() + 1),
                      names_a_subwoofer(words[1])};
    if (!entry.fault().empty()) text.fail(line.number, entry.fault());
    entries.push_back(entry);
    const std::string_view port = words.size() > 5 ? words[5] : "";
    const std::string_view digits = port.substr(port.find_last_not_of("0123456789") + 1);
    if (digits.empty()) continue;
    ports.emplace_back(digits);
    in_order &= parse_number(digits) == entry.channel;
  }
  if (has_matrix) text.warn(0, "only the positions are used, and not the decoder's matrices");
  if (!in_order && ports.size() == entries.size()) {
    text.warn(0,
              "the channels follow the add_spkr lines, and not their ports; to play to those, "
              "add --outputs " +
                  join(ports, ","));
  }
  return entries;
}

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

Entry read_row(const Table& table, int row, const Columns& columns) {
  const auto value = [&](Column column, Quantity quantity, double absent) {
    return column ? table.measure(row, *column, quantity) : absent;
  };
  Entry entry{.channel = value(columns.channel, Quantity::count, row + 1)};
  for (int column = 0; column < table.columns(row); ++column) {
    entry.subwoofer |= names_a_subwoofer(table.cell(row, column));
  }
  if (entry.subwoofer) return entry;
  if (columns.azimuth) {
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

Entries from_table(const Text& text) {
  const Table table(text, {"azimuth", "azim", "azi", "az", "x"});
  if (table.rows() == 0) return {};
  if (table.rows() > kMaxLoudspeakers) table.fail(kMaxLoudspeakers, "too many loudspeakers");
  const int rows = rows_above_totals(table);
  const Columns columns =
      table.header().empty() ? columns_by_place(table, rows) : columns_by_name(table);
  if (!columns.azimuth) text.warn(0, kAxesNote);

  Entries entries;
  for (int row = 0; row < rows; ++row) {
    const Entry& entry = entries.emplace_back(read_row(table, row, columns));
    if (!entry.fault().empty()) table.fail(row, entry.fault());
  }
  return entries;
}

Layout layout_of(const Entries& entries, const Text& text) {
  if (entries.size() > kMaxLoudspeakers) throw Error("too many loudspeakers");
  Layout layout;
  for (const Entry& entry : entries) {
    const int channel = static_cast<int>(entry.channel);
    layout.least_channels = std::max(layout.least_channels, channel);
    if (entry.subwoofer) {
      text.warn(0, "channel " + std::to_string(channel) + " is a subwoofer's, and stays silent");
    } else {
      layout.loudspeakers.push_back({channel - 1,
                                     direction_from(static_cast<float>(entry.azimuth_deg),
                                                    static_cast<float>(entry.elevation_deg)),
                                     static_cast<float>(entry.distance_m)});
    }
  }
  layout.validate();
  return layout;
}

// All of these can be built, but are more often slips.
void warn_of_oddities(const Entries& entries, const Layout& layout, const Text& text) {
  const auto tiny = [](const Entry& entry) {
    return std::max(std::abs(entry.azimuth_deg), std::abs(entry.elevation_deg)) < 6.3;
  };
  if (layout.loudspeakers.size() > 1 && std::ranges::all_of(entries, tiny)) {
    text.warn(0,
              "the numbers are taken as degrees, and all are near 0; if they are radians or "
              "coordinates, head them 'azimuth (rad)' or x, y, z");
  }
  std::string channel, direction;
  for (const Loudspeaker& speaker : layout.loudspeakers) {
    for (const Loudspeaker& other : std::span(layout.loudspeakers.data(), &speaker)) {
      const std::string number = std::to_string(speaker.channel + 1);
      if (other.channel == speaker.channel) {
        channel = "two loudspeakers have channel " + number + ", and are taken as wired together";
      } else if (in_one_direction(other, speaker)) {
        direction = "channels " + std::to_string(other.channel + 1) + " and " + number +
                    " lie in the same direction, and share its sound";
      }
    }
  }
  if (!channel.empty()) text.warn(0, channel);
  if (!direction.empty()) text.warn(0, direction);
}

}  // namespace

Layout parse_layout(const Text& text) {
  const bool ambdec = lower_case(text.content).find("add_spkr") != std::string::npos;
  const Entries entries = text.looks_like_json() ? from_json(text)
                          : ambdec               ? from_ambdec(text)
                                                 : from_table(text);
  Layout layout;
  try {
    layout = layout_of(entries, text);
  } catch (const Error& error) {
    throw Error(text.name + ": " + error.what());
  }
  warn_of_oddities(entries, layout, text);
  return layout;
}

}  // namespace bearing
