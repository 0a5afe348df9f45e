#pragma once

#include <optional>

#include "codec/format/config.h"

namespace bearing {

inline constexpr int kMinBitrate = 8'000;
inline constexpr int kMaxBitrate = 4'000'000;
inline constexpr int kMinMixBitrate = 6'000;
inline constexpr int kMaxMixBitrate = 510'000;
inline constexpr int kMaxQuality = 10;
inline constexpr int kKeyIntervalSamples = 46080;  // 0.96 s, whatever the rate

struct Tuning;

struct EncoderSettings {
  std::optional<int> bitrate{};  // bit/s of the whole Ogg file; by default it follows the order
  std::optional<int> sources{};  // K_max; by default it follows the bitrate
  bool cbr = false;              // every packet has the same size
  bool all_key = false;          // no packet depends on an earlier one
  int threads = 1;
  int version = kFormatVersion;
  bool stereo = false;               // other Opus players hear a stereo mix
  std::optional<float> quality{};    // 0 to kMaxQuality, in place of a bitrate
  std::optional<int> mix_bitrate{};  // bit/s of that mix, which `bitrate` includes
  const Tuning* tuning = nullptr;    // in place of kTuning; it must outlive the encoder
};

// The settings with every choice made. But for `mix_bitrate`, it is the plan of the same scene
// without a mix.
struct RatePlan {
  StreamConfig config;
  int mix_bitrate = 0;  // on top of `bitrate`; 0 without a mix
  int bitrate = 0;      // at a constant quality, the most that a busy scene is expected to need
  std::optional<float> target_faults;
  float head_locked_share = 0;  // of the audio bits
  int key_interval = 1;         // in packets
  bool fixed_sources = false;   // every slot is in use wherever there is sound
  bool cbr = false;
  const Tuning* tuning = nullptr;

  [[nodiscard]] float scene_bitrate() const noexcept {
    return (1 - head_locked_share) * static_cast<float>(bitrate);
  }

  // Of the scene. Opus has no use for more, so a file stays below a higher rate.
  [[nodiscard]] int most_useful_bitrate() const noexcept;

  // Version 2 has the mix in two more slots.
  [[nodiscard]] StreamConfig stream_config() const noexcept;

  // The most that any packet may have, without its mix.
  [[nodiscard]] int most_packet_bytes() const noexcept;

  // The bitrate over one block, the container's part included.
  [[nodiscard]] float packet_bytes() const noexcept {
    return static_cast<float>(bitrate) / 8 * config.framing.block_s();
  }

  // What a packet of this size adds to an Ogg file, and the size at which that gives the bitrate.
  [[nodiscard]] float container_bytes(float size) const noexcept;
  [[nodiscard]] std::size_t constant_packet_bytes() const noexcept {
    return static_cast<std::size_t>(packet_bytes() - container_bytes(packet_bytes()));
  }

  // The most that a packet's bands may take, and all of its parameters, so that every stream has
  // room beside them.
  [[nodiscard]] int band_bit_limit() const noexcept;
  [[nodiscard]] int metadata_bit_limit(bool key) const noexcept;
};

// What a quality aims at, as the sum of the rating's faults: minus the logarithm of its share of
// 100.
float faults_at(float quality) noexcept;

// Throws Error if a setting is out of range for this scene.
RatePlan plan_rate(SceneShape scene, Framing framing, const EncoderSettings& settings);

}  // namespace bearing
