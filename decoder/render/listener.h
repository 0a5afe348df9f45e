// What a listener can change while a scene plays: where the head is, and the mix.
#pragma once

#include <array>

#include "codec/base/framing.h"
#include "codec/dsp/geometry.h"

namespace bearing {

// The head, in the axes of the scene.
struct Pose {
  Quaternion orientation{};  // need not have unit length
  Vec3 position_m{};

  friend constexpr bool operator==(const Pose&, const Pose&) = default;
};

// A gain for the sound from around one direction of the scene. It holds in full up to `radius_deg`
// from the axis, and fades out over the next kConeFadeDeg.
struct Cone {
  Vec3 axis{1, 0, 0};
  float radius_deg = 0;
  float gain = 1;

  friend constexpr bool operator==(const Cone&, const Cone&) = default;
};

inline constexpr float kConeFadeDeg = 15;
inline constexpr int kMaxCones = 8;

struct Edit {
  float gain = 1;

  // From -1, only the ambience, to 1, only the plane waves. The favoured part keeps its level.
  std::array<float, kBands> balance{};

  int cone_count = 0;
  std::array<Cone, kMaxCones> cones{};

  // A stream holds no distances, so a listener who walks finds all sound on a sphere of this size.
  float source_distance_m = 2;

  [[nodiscard]] float direct_gain(int band) const noexcept;
  [[nodiscard]] float ambient_gain(int band) const noexcept;

  friend constexpr bool operator==(const Edit&, const Edit&) = default;
};

// How the sound from one direction of the scene reaches the head.
struct Arrival {
  Vec3 direction;  // in the axes of the head
  float gain;

  friend constexpr bool operator==(const Arrival&, const Arrival&) = default;
};

// With a unit orientation. A pose that is not finite becomes the default.
Pose sanitized(const Pose& pose) noexcept;

// Applies the pose, which must be sanitized, and the cones.
Arrival arrival(Vec3 direction, const Pose& pose, const Edit& edit) noexcept;

}  // namespace bearing
