#pragma once

#include <optional>

#include "codec/format/config.h"

namespace bearing {

inline constexpr int kMinBitrate = 8'000;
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
  float head_locked_share = 0;  // of the audio bits
  int key_interval = 1;         // in packets
  bool fixed_sources = false;   // every slot is in use wherever there is sound
  bool cbr = false;

  // The bitrate over one block, the container's part included.
  [[nodiscard]] float packet_bytes() const noexcept {
    return static_cast<float>(bitrate) / 8 * config.framing.block_s();
  }

  // The most that a packet's bands may take, so that every stream has room beside them.
  [[nodiscard]] int band_bit_limit() const noexcept;
};

// Throws Error if a setting is out of range for this scene.
RatePlan plan_rate(SceneShape scene, Framing framing, const EncoderSettings& settings);

}  // namespace bearing
