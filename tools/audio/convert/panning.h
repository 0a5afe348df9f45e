// From loudspeaker feeds and objects to plane waves in an AmbiX scene.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "codec/format/config.h"
#include "decoder/outputs/layout.h"
#include "tools/audio/convert/router.h"

namespace bearing {

// An LFE plays from here, at the gain of any other channel.
inline constexpr Vec3 kLfeDirection{1, 0, 0};

// Fills the first harmonic_count(order) gains. That of W is 1.
void plane_wave_gains(int order, Vec3 direction, std::span<float> gains) noexcept;

// The least order, from third to seventh, that keeps plane waves from these directions apart.
int order_to_keep_apart(std::span<const Vec3> directions);

// A layout, and what the user or a message calls it.
struct NamedLayout {
  std::string name;
  Layout layout;
};

// The scene of a mix. A channel that no loudspeaker has is an LFE. Distances do not count, since a
// mix is made for loudspeakers that have been aligned.
struct PannedLayout {
  explicit PannedLayout(const Layout& layout);

  SceneShape shape;
  std::vector<Router::Route> routes;
};

}  // namespace bearing
