#include "tools/load/array_file.h"

#include <algorithm>
#include <filesystem>

#include "codec/array/array_presets.h"
#include "codec/array/patterns.h"
#include "codec/base/error.h"
#include "tools/load/named_places.h"
#include "tools/load/sofa_file.h"
#include "tools/text/json.h"

namespace bearing {
namespace {

constexpr double kShortest = 1e-4, kLongest = 1;  // m

// Beyond these, a length is more likely to be in another unit than in metres.
constexpr float kNarrowM = 0.002f, kWideM = 0.5f;

std::vector<std::string> preset_names() {
  std::vector<std::string> names;
  for (const ArrayPreset& preset : array_presets()) names.emplace_back(preset.name);
  return names;
}

float length_or(const Json& object, std::string_view key, float absent, double min, double max) {
  return static_cast<float>(object.number_or(key, absent, min, max, Quantity::length));
}

// The share of omni, by name or as a number.
float read_pattern(const Json& object, float absent) {
  const Json* pattern = object.find("pattern");
  if (pattern == nullptr) return absent;
  if (pattern->is_number() || parse_number(pattern->string())) {
    return static_cast<float>(pattern->number(0, 1));
  }
  std::vector<std::string> names(kPatterns.size());
  std::ranges::transform(kPatterns, names.begin(), &Pattern::name);
  return kPatterns[pattern->choice(names)].omni;
}

Vec3 read_vector(const Json& value, Quantity quantity, double limit) {
  const std::vector<Json>& items = value.items();
  if (items.size() != 3) value.fail("needs three numbers: x, y and z");
  const auto at = [&](int axis) {
    return static_cast<float>(items[axis].measure(quantity, -limit, limit));
  };
  return {at(0), at(1), at(2)};
}

Vec3 read_angles(const Json& object) {
  return direction_from(
      static_cast<float>(object.at("azimuth").measure(Quantity::angle, -360, 360)),
      static_cast<float>(object.number_or("elevation", 0, -90, 90, Quantity::angle)));
}

Vec3 read_aim(const Json& aim) {
  if (aim.is_object()) {
    aim.allow_only({"azimuth", "elevation"});
    return read_angles(aim);
  }
  const Vec3 vector = read_vector(aim, Quantity::count, 1e6);
  if (length(vector) == 0) aim.fail("is zero, and points nowhere");
  return normalized(vector);
}

Vec3 read_position(const Json& capsule, float array_radius_m) {
  if (const Json* position = capsule.find("position")) {
    for (const char* key : {"azimuth", "elevation", "radius", "height"}) {
      if (const Json* extra = capsule.find(key)) extra->fail("cannot be given with a position");
    }
    return read_vector(*position, Quantity::length, kLongest);
  }
  if (capsule.find("azimuth") == nullptr) capsule.fail("needs a position or an azimuth");
  if (array_radius_m == 0 && capsule.find("radius") == nullptr) {
    capsule.fail("needs a radius, of its own or of the array");
  }
  const Vec3 lift{0, 0, length_or(capsule, "height", 0, -kLongest, kLongest)};
  return length_or(capsule, "radius", array_radius_m, 0, kLongest) * read_angles(capsule) + lift;
}

Capsule read_capsule(const Json& json, float array_radius_m, float array_omni) {
  const bool plain = json.is_array();
  if (!plain) {
    json.allow_only(
        {"name", "position", "azimuth", "elevation", "radius", "height", "aim", "pattern"});
  }
  const Vec3 position =
      plain ? read_vector(json, Quantity::length, kLongest) : read_position(json, array_radius_m);
  const float omni = plain ? array_omni : read_pattern(json, array_omni);
  if (const Json* aim = plain ? nullptr : json.find("aim")) return {position, read_aim(*aim), omni};
  if (!plain && json.find("azimuth")) return {position, read_angles(json), omni};
  if (omni < 1 && length(position) == 0) {
    json.warn("a capsule at the centre has no 'aim', and is taken to face the front");
  }
  return {position, normalized(position), omni};
}

// Keys that are there and have no effect.
void warn_of_idle_keys(const Json& json, const MicrophoneArray& array) {
  const std::vector<Json>& capsules = json.at("capsules").items();
  const auto has = [](const Json& item, const char* key) {
    return item.is_object() && item.find(key);
  };
  const auto aimless = std::ranges::find_if(
      capsules, [&](const Json& item) { return has(item, "aim") && !has(item, "pattern"); });
  if (aimless != capsules.end() && !has(json, "pattern")) {
    aimless->at("aim").warn("not used, since a capsule without a 'pattern' is an omni");
  }
  const auto by_angles = [&](const Json& item) { return has(item, "azimuth"); };
  if (array.baffle == Baffle::open && has(json, "radius") &&
      std::ranges::none_of(capsules, by_angles)) {
    json.at("radius").warn("not used, since each capsule has a position and there is no 'baffle'");
  }
}

// All of these can be built, but are more often slips.
void warn_of_oddities(const Json& json, const MicrophoneArray& array, const Text& text) {
  warn_of_radians(json, {"azimuth", "elevation"});
  const float reach_m = array.reach_m();
  const bool bare =
      std::ranges::none_of(json.find_all({"radius", "position", "capsules"}), &Json::has_unit);
  if (bare && (reach_m > kWideM || (reach_m > 0 && reach_m < kNarrowM))) {
    text.warn(0, "the lengths are taken as metres, so a capsule is " +
                     format_number(1000 * reach_m, 1) +
                     " mm from the centre; give their unit, as in \"42 mm\" or \"0.6 m\"");
  }
  const Json* capsules = json.find("capsules");
  if (capsules == nullptr) return;
  std::vector<NamedPlace> places;
  std::string twins;
  for (std::size_t i = 0; i < array.capsules.size(); ++i) {
    const Capsule& capsule = array.capsules[i];
    const Json& item = capsules->items()[i];
    if (const Json* name = item.is_object() ? item.find("name") : nullptr) {
      places.push_back(
          {name->string(), capsule.omni < 1 ? capsule.aim : normalized(capsule.position_m)});
    }
    for (std::size_t j = 0; j < i; ++j) {
      const Capsule& other = array.capsules[j];
      if (length(other.position_m - capsule.position_m) < 1e-6f && other.omni == capsule.omni &&
          (capsule.omni == 1 || length(other.aim - capsule.aim) < 1e-4f)) {
        twins = std::to_string(j + 1) + " and " + std::to_string(i + 1);
      }
    }
  }
  if (!twins.empty())
    text.warn(0, "capsules " + twins + " are the same; are the numbers rounded too far?");
  warn_of_misnamed(places, text);
}

MicrophoneArray read_geometry(const Json& json) {
  json.allow_only({"name", "baffle", "radius", "pattern", "mounting", "capsules"});
  MicrophoneArray array;
  if (const Json* baffle = json.find("baffle")) {
    array.baffle = static_cast<Baffle>(baffle->choice({"open", "sphere", "cylinder"}));
  }
  array.radius_m =
      array.baffle == Baffle::open
          ? length_or(json, "radius", 0, kShortest, kLongest)
          : static_cast<float>(json.at("radius").measure(Quantity::length, kShortest, kLongest));
  const float omni = read_pattern(json, 1);
  for (const Json& capsule : json.at("capsules").items()) {
    array.capsules.push_back(read_capsule(capsule, array.radius_m, omni));
  }
  warn_of_idle_keys(json, array);
  return array;
}

// A preset with another size or pattern.
MicrophoneArray read_variant(const Json& json) {
  json.allow_only({"name", "preset", "radius", "pattern", "mounting"});
  MicrophoneArray array = array_presets()[json.at("preset").choice(preset_names())].make();
  const float radius_m = array.baffle == Baffle::open ? array.reach_m() : array.radius_m;
  const float factor = length_or(json, "radius", radius_m, kShortest, kLongest) / radius_m;
  array.radius_m *= factor;
  for (Capsule& capsule : array.capsules) {
    capsule.position_m = factor * capsule.position_m;
    if (capsule.omni == 1) capsule.aim = normalized(capsule.position_m);
    capsule.omni = read_pattern(json, capsule.omni);
  }
  return array;
}

Sofa load_valid_sofa(const std::string& path, const Warn& warn) {
  Sofa sofa = load_sofa(path, warn);
  try {
    sofa.validate();
  } catch (const Error& error) {
    throw Error(path + ": " + error.what());
  }
  return sofa;
}

[[noreturn]] void fail_unknown(const std::string& name) {
  const std::vector<std::string> names = preset_names();
  std::string hint = suggestion(name, names);
  if (hint.empty()) {
    for (const std::string& known : names)
      hint += (hint.empty() ? "; the presets are " : ", ") + known;
  }
  throw Error("the array " + in_quotes(name) + " is neither a preset nor a file" + hint);
}

}  // namespace

MicrophoneArray parse_array(const Text& json) {
  const Json root = Json::parse(json);
  MicrophoneArray array = root.find("preset") ? read_variant(root) : read_geometry(root);
  array.name = json.name;
  validate(array);
  warn_of_oddities(root, array, json);
  if (const Json* mounting = root.find("mounting")) mount(array, lower_case(mounting->string()));
  return array;
}

MicrophoneArray sofa_array(const std::string& name, const Sofa& sofa) {
  std::vector<Vec3> directions;
  std::vector<float> delays;
  for (int measurement = 0; measurement < sofa.measurements; ++measurement) {
    directions.push_back(sofa.position_m(measurement));
    for (int receiver = 0; receiver < sofa.receivers; ++receiver) {
      delays.push_back(sofa.delay_samples(measurement, receiver));
    }
  }
  return measured_array(name, std::move(directions), sofa.receivers, sofa.rate_hz, sofa.responses,
                        std::move(delays));
}

MicrophoneArray load_array(const std::string& name_or_file, const Warn& warn) {
  if (auto preset = find_array_preset(lower_case(name_or_file))) return *std::move(preset);
  if (std::error_code ignored; !std::filesystem::exists(name_or_file, ignored))
    fail_unknown(name_or_file);
  if (lower_case(name_or_file).ends_with(".sofa"))
    return sofa_array(name_or_file, load_valid_sofa(name_or_file, warn));
  return parse_array(read_text(name_or_file, warn));
}

}  // namespace bearing
