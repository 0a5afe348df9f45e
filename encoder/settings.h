#pragma once

#include <optional>

#include "codec/config.h"

namespace bearing {

inline constexpr int kMinBitrate = 12'000;
inline constexpr int kMaxBitrate = 4'000'000;

struct EncoderSettings {
  std::optional<int> bitrate;  // bit/s of the whole Ogg file; by default it follows the order
  std::optional<int> sources;  // K_max; by default it follows the bitrate
  bool cbr = false;            // every packet has the same size
  bool all_key = false;        // no packet depends on an earlier one
  int threads = 1;
};

// The settings with every choice made.
struct RatePlan {
  StreamConfig config;
  int bitrate = 0;
  int head_locked_bitrate = 0;  // a part of `bitrate`
  bool fixed_sources = false;   // every slot is used wherever there is sound
};

// Throws Error if a setting is out of range for this scene.
RatePlan plan_rate(SceneShape scene, Framing framing, const EncoderSettings& settings);

}  // namespace bearing
