// The layout files of other programs: the IEM plug-ins, AmbDec and the EBU ADM Renderer.
#include <algorithm>
#include <set>

#include "tools/load/layout_entry.h"
#include "tools/load/loudspeaker_names.h"
#include "tools/load/yaml.h"
#include "tools/text/json.h"

namespace bearing {
namespace {

constexpr const char* kGainNote = "not used: every loudspeaker is taken to be as loud";

// Warns of each key once, since every loudspeaker may have it.
class WarnOnce {
 public:
  void operator()(const Json& member, const std::string& cause) {
    if (reported_.insert(fold_name(member.key())).second) member.warn(cause);
  }

 private:
  std::set<std::string> reported_;
};

void read_place(const Json& azimuth, const Json* elevation, const Json* distance,
                LayoutEntry& entry) {
  entry.azimuth_deg = azimuth.measure(Quantity::angle, -kMaxAzimuthDeg, kMaxAzimuthDeg);
  if (elevation != nullptr) entry.elevation_deg = elevation->measure(Quantity::angle, -90, 90);
  if (distance == nullptr) return;
  entry.distance_m = distance->measure(Quantity::length, 0, kMaxLoudspeakerDistanceM);
  entry.has_length_unit = distance->has_unit();
}

const Json& loudspeaker_list(const Json& root) {
  if (root.is_array()) return root;
  for (const char* key : {"LoudspeakerLayout", "GenericLayout", "Loudspeakers", "Elements"}) {
    if (const Json* inner = root.find(key)) return loudspeaker_list(*inner);
  }
  root.fail("there is no LoudspeakerLayout with a list of Loudspeakers");
}

LayoutEntry read_iem_item(const Json& item, double next_channel) {
  LayoutEntry entry{.channel = item.number_or("Channel", next_channel, 1, kMaxLayoutChannels)};
  for (const char* key : {"Name", "Label"}) {
    if (const Json* name = item.find(key); name && name->is_string())
      entry.add_name(name->string());
  }
  if (entry.subwoofer) return entry;
  read_place(item.at("Azimuth"), item.find("Elevation"),
             item.find(item.find("Radius") ? "Radius" : "Distance"), entry);
  return entry;
}

// Its channels count from 0. Without a position it stands where ITU-R BS.2051 puts its first name.
LayoutEntry read_ebu_item(const Json& item) {
  item.allow_only({"channel", "names", "position", "gain_linear"});
  LayoutEntry entry{.channel = item.at("channel").integer(0, kMaxLayoutChannels - 1) + 1.0};
  const Json& names = item.at("names");
  for (const Json& name : names.is_array() ? std::span(names.items()) : std::span(&names, 1)) {
    entry.add_name(name.string());
  }
  if (entry.subwoofer) return entry;
  if (const Json* position = item.find("position")) {
    position->allow_only({"az", "el", "r"});
    read_place(position->at("az"), position->find("el"), position->find("r"), entry);
    return entry;
  }
  const std::optional<Layout> usual = layout_of_names({&entry.name, 1});
  if (!usual || usual->loudspeakers.empty()) {
    item.fail(in_quotes(entry.name) + " needs a position, or a name such as M+030");
  }
  const Vec3 direction = usual->loudspeakers[0].direction;
  entry.place_at(direction.x, direction.y, direction.z);
  entry.distance_m = 0;
  return entry;
}

}  // namespace

// Imaginary loudspeakers are passed over, since the panner places its own.
LayoutEntries read_iem_layout(const Text& text) {
  const Json root = Json::parse(text);
  const Json& list = loudspeaker_list(root);
  WarnOnce warn_once;
  if (const Json* decoder = root.is_object() ? root.find("Decoder") : nullptr) {
    decoder->warn("only the positions are used, and not this decoder");
  }

  LayoutEntries entries;
  double last_channel = 0;
  for (const Json& item : list.items()) {
    const Json *imaginary = item.find("IsImaginary"), *gain = item.find("Gain");
    const bool trimmed = gain && gain->number() != 1;
    if (imaginary && imaginary->boolean()) {
      if (trimmed) warn_once(*imaginary, "its gain is not used: no direction is turned down");
      continue;
    }
    if (trimmed) warn_once(*gain, kGainNote);
    for (const Json* other :
         item.others({"Azimuth", "Elevation", item.find("Radius") ? "Radius" : "Distance",
                      "Channel", "IsImaginary", "Gain", "Name", "Label"})) {
      warn_once(*other, "not understood, and not used" +
                            suggestion(other->key(), {"Elevation", "Radius", "Channel"}));
    }
    const LayoutEntry& entry = entries.emplace_back(read_iem_item(item, last_channel + 1));
    if (!entry.fault().empty()) item.fail(entry.fault());
    last_channel = std::max(last_channel, entry.channel);
  }
  return entries;
}

LayoutEntries read_ambdec_layout(const Text& text) {
  LayoutEntries entries;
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
    LayoutEntry entry{number(3), number(4), number(2), static_cast<double>(entries.size() + 1)};
    entry.add_name(words[1]);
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

// A loudspeaker without a position is as far away as the farthest, and so is not delayed.
LayoutEntries read_ebu_layout(const Text& text) {
  const Json root = parse_yaml(text);
  LayoutEntries entries;
  WarnOnce warn_once;
  double farthest_m = 0;
  for (const Json& item : (root.is_array() ? root : root.at("speakers")).items()) {
    const LayoutEntry& entry = entries.emplace_back(read_ebu_item(item));
    if (entry.subwoofer) continue;
    if (item.find("position") && !entry.fault().empty()) item.fail(entry.fault());
    farthest_m = std::max(farthest_m, entry.distance_m);
    if (const Json* gain = item.find("gain_linear"); gain && gain->number() != 1)
      warn_once(*gain, kGainNote);
  }
  for (LayoutEntry& entry : entries) {
    if (entry.distance_m == 0) entry.distance_m = farthest_m > 0 ? farthest_m : 1;
  }
  return entries;
}

}  // namespace bearing
