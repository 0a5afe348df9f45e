// What stays the same throughout one link of a stream (spec 5.2).
#pragma once

#include "codec/base/framing.h"
#include "codec/dsp/harmonics.h"

namespace bearing {

inline constexpr int kFormatVersion = 1;
inline constexpr int kMaxSlots = 16;

// Which channels a scene has.
struct SceneShape {
  int order = 1;
  int full_order = 1;  // above it only the two horizontal harmonics of each degree are present
  bool head_locked = false;

  static constexpr SceneShape full(int order) { return {order, order, false}; }

  [[nodiscard]] constexpr int harmonics() const { return harmonic_count(order); }
  [[nodiscard]] constexpr bool has(int acn) const {
    const int degree = harmonic_degree(acn);
    const int index = harmonic_index(acn);
    return degree <= full_order || (degree <= order && (index == degree || index == -degree));
  }
  [[nodiscard]] constexpr int present_harmonics() const {
    return harmonic_count(full_order) + 2 * (order - full_order);
  }

  friend constexpr bool operator==(SceneShape, SceneShape) = default;
};

struct StreamConfig {
  SceneShape scene;
  Framing framing;
  int slots = 1;     // mono transport channels: K_max + 1
  int taper = 0;     // 0 to 7: how far up in frequency the beams shun the high degrees
  int flatness = 0;  // 0 to 3: how much they shun height

  // Opus streams in a packet. The head-locked pair is one coupled stream, and comes first.
  [[nodiscard]] constexpr int streams() const { return slots + (scene.head_locked ? 1 : 0); }

  // Transport channels in all: the slots, then head-locked left and right.
  [[nodiscard]] constexpr int channels() const { return slots + (scene.head_locked ? 2 : 0); }

  // Frames by which a decoder's output comes later than the container's timeline says.
  [[nodiscard]] constexpr int lag() const { return 0; }

  friend constexpr bool operator==(const StreamConfig&, const StreamConfig&) = default;
};

}  // namespace bearing
