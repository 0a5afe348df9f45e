#include "tools/load/layout_file.h"

#include <cmath>
#include <string>

#include "codec/base/error.h"
#include "tools/io/json.h"
#include "tools/io/table.h"
#include "tools/load/units.h"

namespace bearing {
namespace {

constexpr double kMaxAzimuthDeg = 720;

// What is wrong with the numbers of one loudspeaker, if anything.
std::string fault_of(double azimuth_deg, double elevation_deg, double distance_m) {
  if (std::abs(azimuth_deg) > kMaxAzimuthDeg) return "the azimuth must be within 720 degrees of 0";
  if (std::abs(elevation_deg) > 90) return "the elevation must be from -90 to 90 degrees";
  if (distance_m <= 0 || distance_m > kMaxLoudspeakerDistanceM) {
    return "the distance must be above 0 and at most 100 metres";
  }
  return "";
}

Loudspeaker loudspeaker(int channel, double azimuth_deg, double elevation_deg, double distance_m) {
  return {channel,
          direction_from(static_cast<float>(azimuth_deg), static_cast<float>(elevation_deg)),
          static_cast<float>(distance_m)};
}

const Json& loudspeaker_list(const Json& root) {
  if (root.is_array()) return root;
  for (const char* key : {"LoudspeakerLayout", "GenericLayout", "Loudspeakers", "Elements"}) {
    if (const Json* inner = root.find(key)) return loudspeaker_list(*inner);
  }
  root.fail("there is no LoudspeakerLayout with a list of Loudspeakers");
}

// Imaginary loudspeakers are passed over, since the panner places its own.
Layout from_json(const Text& text) {
  const Json root = Json::parse(text);
  Layout layout;
  for (const Json& item : loudspeaker_list(root).items()) {
    const Json* imaginary = item.find("IsImaginary");
    if (imaginary && imaginary->boolean()) continue;
    const Json* channel = item.find("Channel");
    layout.loudspeakers.push_back(
        loudspeaker(channel ? channel->integer(1, kMaxLayoutChannels) - 1 : layout.channels(),
                    item.at("Azimuth").number(-kMaxAzimuthDeg, kMaxAzimuthDeg),
                    item.number_or("Elevation", 0, -90, 90),
                    item.number_or("Radius", 1, 0, kMaxLoudspeakerDistanceM)));
  }
  return layout;
}

// The decoder matrices of the preset are not used.
Layout from_ambdec(const Text& text) {
  Layout layout;
  for (const Line& line : split_lines(text)) {
    const std::vector<std::string_view> words = split_words(line.text);
    if (words.empty() || lower_case(words[0]) != "add_spkr") continue;
    const auto number = [&](std::size_t index) {
      const std::optional<double> value =
          index < words.size() ? parse_number(words[index]) : std::nullopt;
      if (!value) text.fail(line.number, "add_spkr takes a name, distance, azimuth and elevation");
      return *value;
    };
    const double distance = number(2), azimuth = number(3), elevation = number(4);
    const std::string fault = fault_of(azimuth, elevation, distance);
    if (!fault.empty()) text.fail(line.number, fault);
    const int channel = static_cast<int>(layout.loudspeakers.size());
    layout.loudspeakers.push_back(loudspeaker(channel, azimuth, elevation, distance));
  }
  return layout;
}

Layout from_table(const Text& text) {
  const Table table(text, {"azimuth", "azim", "azi", "az"});
  if (table.rows() == 0) return {};
  if (table.rows() > kMaxLayoutChannels) {
    table.fail(kMaxLayoutChannels,
               "more than " + std::to_string(kMaxLayoutChannels) + " loudspeakers");
  }
  const int width = table.columns(0);
  const auto column = [&](int place, std::initializer_list<std::string_view> names) {
    if (!table.header().empty()) return table.find_column(names);
    return place < width ? std::optional(place) : std::nullopt;
  };
  const auto azimuths = column(0, {"azimuth", "azimuth_deg", "azim", "azi", "az"});
  const auto elevations = column(1, {"elevation", "elevation_deg", "elev", "ele", "el"});
  const auto distances = column(2, {"distance", "distance_m", "dist", "radius", "radius_m", "r"});
  const auto channels = column(3, {"channel", "ch"});
  if (!azimuths) table.fail(0, "no column is headed 'azimuth'");

  Layout layout;
  for (int row = 0; row < table.rows(); ++row) {
    if (table.header().empty() && (table.columns(row) != width || width > 4)) {
      table.fail(row, "every row needs the same of: azimuth, elevation, distance, channel");
    }
    const auto number = [&](std::optional<int> place, double absent) {
      return place ? table.number(row, *place) * unit_scale(table, *place) : absent;
    };
    const double azimuth = number(azimuths, 0), elevation = number(elevations, 0);
    const double distance = number(distances, 1), channel = number(channels, row + 1);
    const std::string fault = fault_of(azimuth, elevation, distance);
    if (!fault.empty()) table.fail(row, fault);
    if (channel < 1 || channel > kMaxLayoutChannels || channel != std::floor(channel)) {
      table.fail(row, "the channel must be a whole number from 1 to 256");
    }
    layout.loudspeakers.push_back(
        loudspeaker(static_cast<int>(channel) - 1, azimuth, elevation, distance));
  }
  return layout;
}

}  // namespace

Layout parse_layout(const Text& text) {
  const bool ambdec = lower_case(text.content).find("add_spkr") != std::string::npos;
  Layout layout = text.looks_like_json() ? from_json(text)
                  : ambdec               ? from_ambdec(text)
                                         : from_table(text);
  try {
    layout.validate();
  } catch (const Error& error) {
    throw Error(text.name + ": " + error.what());
  }
  return layout;
}

}  // namespace bearing
