#include "tools/load/sofa_variables.h"

#include <algorithm>
#include <cstring>
#include <span>

#include "codec/base/error.h"

namespace bearing {
namespace {

using enum SofaVariables::Name;

// Visits each field that is packed: a string, or a vector or array of numbers.
void for_each_field(auto& variables, const auto& visit) {
  visit(variables.convention);
  visit(variables.shape);
  for (auto& variable : variables.all) {
    visit(variable.values);
    visit(variable.type);
    visit(variable.units);
  }
}

// A variable that holds one point, or one for each measurement.
class Points {
 public:
  Points(const SofaVariables& file, SofaVariables::Name name, Vec3 absent, const std::string& type)
      : values_(file.all[name].values), absent_(absent) {
    const std::string title = SofaVariables::kNames[name];
    const std::string kind = fold_name(file.all[name].type.empty() ? type : file.all[name].type);
    if (values_.empty()) return;
    if (values_.size() != 3 && std::ssize(values_) != 3 * std::int64_t{file.shape[0]}) {
      throw Error("the SOFA file does not give a " + title + " for each measurement");
    }
    if (kind != "cartesian" && kind != "spherical") {
      throw Error(title + " is of the type " + in_quotes(kind) + ", not cartesian or spherical");
    }
    if (!std::ranges::all_of(values_, [](float value) { return std::abs(value) < 1e9f; })) {
      throw Error("the SOFA file is damaged: it holds values that are not finite");
    }
    cartesian = kind == "cartesian";
    in_radians = !cartesian && fold_name(file.all[name].units).starts_with("rad");
  }

  // A spherical point with no radius is a direction, if `is_direction`, and else the origin.
  [[nodiscard]] Vec3 at(int measurement, bool is_direction) const {
    if (values_.empty()) return absent_;
    const std::span p = values_.subspan(values_.size() == 3 ? 0 : std::size_t{3} * measurement);
    if (cartesian) return {p[0], p[1], p[2]};
    const float scale = in_radians ? degrees(1) : 1;
    return (p[2] <= 0 && is_direction ? 1 : p[2]) * direction_from(scale * p[0], scale * p[1]);
  }

  bool cartesian = true, in_radians = false;

 private:
  std::span<const float> values_;
  Vec3 absent_;
};

// Sets the positions. Those of an ordinary file stay as they are stored.
void place_sources(const SofaVariables& file, Sofa& sofa, const Warn& warn) {
  const SofaVariables::Variable& stored = file.all[source];
  if (stored.values.empty()) return;
  if (stored.type.empty()) warn("SourcePosition has no Type, and is taken as spherical");
  const Points sources(file, source, {}, "spherical");
  const Points places(file, listener, {}, "cartesian");
  const Points views(file, view, {1, 0, 0}, "cartesian");
  const Points ups(file, up, {0, 0, 1}, views.cartesian ? "cartesian" : "spherical");
  // Writers often leave a cartesian 0, 0, 1 beside a spherical view, and zeros where they know
  // none.
  const bool upright =
      file.all[up].values == std::vector<float>{0, 0, 1} || ups.at(0, true) == Vec3{};

  bool ordinary =
      !sources.in_radians && std::ssize(stored.values) == 3 * std::int64_t{sofa.measurements};
  for (int i = 0; i < sofa.measurements; ++i) {
    const Vec3 front = normalized(views.at(i, true));
    Vec3 left = cross(upright ? Vec3{0, 0, 1} : normalized(ups.at(i, true)), front);
    if (length(left) < 0.01f) throw Error("ListenerView and ListenerUp lie in one line");
    left = normalized(left);
    const Vec3 place = places.at(i, false), path = sources.at(i, true) - place;
    ordinary &= front == Vec3{1, 0, 0} && left.y > 0.999999f && place == Vec3{};
    sofa.positions.insert(sofa.positions.end(),
                          {dot(path, front), dot(path, left), dot(path, cross(front, left))});
  }
  if (ordinary) sofa.positions = stored.values;
  sofa.cartesian = !ordinary || sources.cartesian;
}

}  // namespace

std::string SofaVariables::pack() const {
  std::string bytes;
  for_each_field(*this, [&](const auto& field) {
    const std::uint32_t size = std::span(field).size_bytes();
    bytes.append(reinterpret_cast<const char*>(&size), sizeof size);
    if (size > 0) bytes.append(reinterpret_cast<const char*>(field.data()), size);
  });
  return bytes;
}

SofaVariables SofaVariables::unpack(std::string_view bytes) {
  const auto require = [](bool condition) {
    if (!condition) throw Error("the SOFA file is damaged");
  };
  const auto take = [&](void* target, std::size_t size) {
    require(size <= bytes.size());
    if (size > 0) std::memcpy(target, bytes.data(), size);
    bytes.remove_prefix(size);
  };
  SofaVariables variables;
  for_each_field(variables, [&](auto& field) {
    std::uint32_t size = 0;
    take(&size, sizeof size);
    require(size <= bytes.size());
    if constexpr (requires { field.clear(); }) field.resize(size / sizeof field[0]);
    require(size == std::span(field).size_bytes());
    take(field.data(), size);
  });
  return variables;
}

Sofa interpret(SofaVariables file, const Warn& warn) {
  const std::vector<float>& rates = file.all[rate].values;
  Sofa sofa{.convention = file.convention,
            .measurements = file.shape[0],
            .receivers = file.shape[1],
            .taps = file.shape[2],
            .rate_hz = rates.empty() ? 0 : rates[0],
            .responses = std::move(file.all[responses].values),
            .delays = std::move(file.all[delays].values),
            .positions = {}};
  // The caller names the fault of such a file, which is most often its convention.
  if (sofa.measurements <= 0 || sofa.measurements > std::ssize(sofa.responses)) return sofa;

  place_sources(file, sofa, warn);
  const auto largest = [](const std::vector<float>& values) {
    float most = 0;
    for (const float value : values) most = std::max(most, std::abs(value));
    return most;
  };
  if (std::ranges::any_of(rates, [&](float hz) { return hz < rates[0] || hz > rates[0]; })) {
    throw Error("the measurements of the SOFA file have different sampling rates");
  }
  if (const float most = largest(sofa.delays); most > 0 && most < 0.05f) {
    warn("Data.Delay counts samples, but is so small that it may have been written in seconds");
  }
  const SofaVariables::Variable& offset = file.all[emitter];
  if (fold_name(offset.type) != "spherical" && largest(offset.values) > 0.02f) {
    warn("EmitterPosition is not used: the sound is taken to come from SourcePosition");
  }
  return sofa;
}

}  // namespace bearing
