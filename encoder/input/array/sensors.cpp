#include "encoder/input/array/sensors.h"

#include <algorithm>
#include <array>

#include "codec/dsp/conventions.h"

namespace bearing {
namespace {

constexpr float kFlatness = 0.02f;  // thickness over width, up to which an array is flat or a line

// The axes along which an array can tell one way from the other.
struct Extent {
  int dimensions = 0;
  std::array<Vec3, 3> axes;

  [[nodiscard]] Vec3 outside(Vec3 v) const {
    for (int i = 0; i < dimensions; ++i) v = v - dot(v, axes[i]) * axes[i];
    return v;
  }
};

// Gram-Schmidt on the capsules' offsets and aims, the longest first.
Extent extent_of(const MicrophoneArray& array) {
  Extent extent;
  const Vec3 origin = array.baffle == Baffle::open ? array.capsules[0].position_m : Vec3{};
  float width = 0.001f;
  for (const Capsule& capsule : array.capsules) {
    width = std::max(width, length(capsule.position_m - origin));
  }
  while (extent.dimensions < 3) {
    Vec3 longest;
    for (const Capsule& capsule : array.capsules) {
      for (const Vec3 v :
           {(1 / width) * (capsule.position_m - origin), (1 - capsule.omni) * capsule.aim}) {
        if (length(extent.outside(v)) > length(longest)) longest = extent.outside(v);
      }
    }
    if (length(longest) < kFlatness) break;
    extent.axes[extent.dimensions++] = normalized(longest);
  }
  return extent;
}

Vec3 preferred_side(const Extent& extent) {
  constexpr Vec3 kFront{1, 0, 0}, kLeft{0, 1, 0}, kUp{0, 0, 1};
  using Order = std::array<Vec3, 3>;
  for (const Vec3 side :
       extent.dimensions == 2 ? Order{kUp, kFront, kLeft} : Order{kFront, kLeft, kUp}) {
    if (length(extent.outside(side)) > 0.5f) return normalized(extent.outside(side));
  }
  return kFront;
}

}  // namespace

int channel_count(const Sensors& sensors) noexcept {
  if (const auto* array = std::get_if<MicrophoneArray>(&sensors)) return array->channels();
  const SceneShape shape = scene_shape(sensors);
  return shape.harmonics() + (shape.head_locked ? 2 : 0);
}

bool is_board(const MicrophoneArray& array) noexcept {
  return array.baffle == Baffle::open && !array.measured &&
         std::ranges::all_of(array.capsules, [](Capsule capsule) { return capsule.omni == 1; });
}

SceneShape scene_shape(const Sensors& sensors) noexcept {
  if (const auto* shape = std::get_if<SceneShape>(&sensors)) return *shape;
  const int capsules = std::get_if<MicrophoneArray>(&sensors)->channels();
  return SceneShape::full(std::clamp(harmonic_degree(capsules) - 1, 1, 5));
}

Vec3 resolve_ambiguity(const Sensors& sensors, Vec3 direction) noexcept {
  const auto* array = std::get_if<MicrophoneArray>(&sensors);
  if (array == nullptr) return direction;
  if (array->measured) return array->measured->directions[array->measured->nearest(direction)];
  const Extent extent = extent_of(*array);
  if (extent.dimensions == 3) return direction;
  const Vec3 unheard = extent.outside(direction);
  return direction - unheard + length(unheard) * preferred_side(extent);
}

Steering::Steering(const Sensors& sensors, std::span<const Vec3> directions)
    : values_(static_cast<int>(directions.size()), channel_count(sensors)) {
  if (const auto* array = std::get_if<MicrophoneArray>(&sensors)) {
    response_.emplace(*array, directions);
    return;
  }
  const SceneShape shape = scene_shape(sensors);
  for (int row = 0; row < values_.rows(); ++row) {
    const std::span<float> gains = values_.all().real()[row];
    evaluate_harmonics(shape.order, directions[row], gains);
    for (int acn = 0; acn < shape.harmonics(); ++acn) {
      gains[acn] *= shape.has(acn) ? 1 / channel_meaning(Convention::ambix, acn).to_n3d : 0;
    }
  }
}

ConstComplexRows Steering::at(float hz) noexcept {
  const ComplexRows values = values_.all();
  if (!response_) return values;
  auto value = response_->at(hz).begin();
  for (int row = 0; row < values.rows(); ++row) {
    for (int column = 0; column < values.columns(); ++column) values.set(row, column, *value++);
  }
  return values;
}

}  // namespace bearing
