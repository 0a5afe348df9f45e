// What a key packet says of its stream (spec 5.2).
#pragma once

#include <algorithm>

#include "codec/base/framing.h"
#include "codec/dsp/harmonics.h"

namespace bearing {

inline constexpr int kFormatVersion = 3;  // the newest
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

// The side of a stereo pair is of no use to the scene in some bands, so one more slot can be.
constexpr int most_slots(SceneShape scene, bool stereo) {
  return std::min(scene.present_harmonics() + (stereo ? 1 : 0), kMaxSlots);
}

// The transport channels that one Opus stream holds.
struct StreamChannels {
  int first, count;
};

struct StreamConfig {
  SceneShape scene;
  Framing framing;
  int slots = 1;     // transport channels of the scene
  int taper = 0;     // 0 to 7: how far up in frequency the beams shun the high degrees
  int flatness = 0;  // 0 to 3: how much they shun height
  int version = 1;
  bool stereo = false;  // from version 2: the first two slots are the stereo mix
  int emphasis = 0;     // from version 2, 0 to 3: how much Opus is made to favour the bass

  // From version 3 a packet is one plain Opus stream, with the slots in its padding.
  [[nodiscard]] constexpr bool is_plain_opus() const { return version >= 3; }

  // The same with the most slots that a later key packet of the link can have.
  [[nodiscard]] constexpr StreamConfig widest() const {
    StreamConfig result = *this;
    if (is_plain_opus()) result.slots = most_slots(scene, stereo);
    return result;
  }

  // Whether a later key packet of the link may have that configuration.
  [[nodiscard]] constexpr bool can_become(const StreamConfig& next) const {
    if (!is_plain_opus()) return next == *this;
    return next.version == version && next.scene == scene && next.framing == framing &&
           next.stereo == stereo;
  }

  // The slots that the stereo pair takes.
  [[nodiscard]] constexpr int pair_slots() const { return stereo ? 2 : 0; }

  // The Opus streams of a packet are the stereo pair, the head-locked pair, and the other slots.
  [[nodiscard]] constexpr int coupled_streams() const {
    return (stereo ? 1 : 0) + (scene.head_locked ? 1 : 0);
  }
  [[nodiscard]] constexpr int streams() const { return channels() - coupled_streams(); }
  [[nodiscard]] constexpr StreamChannels stream(int index) const {
    if (index >= coupled_streams()) return {pair_slots() + index - coupled_streams(), 1};
    return {stereo && index == 0 ? 0 : slots, 2};
  }

  // Transport channels in all: the slots, then head-locked left and right.
  [[nodiscard]] constexpr int channels() const { return slots + (scene.head_locked ? 2 : 0); }

  // Frames by which a decoder's output comes later than the container's timeline says, which
  // is that of the stereo pair as other players hear it.
  [[nodiscard]] constexpr int lag() const { return stereo ? 2 * framing.hop - kOpusDelay : 0; }

  friend constexpr bool operator==(const StreamConfig&, const StreamConfig&) = default;
};

}  // namespace bearing
