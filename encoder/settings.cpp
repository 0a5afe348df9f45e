#include "encoder/settings.h"

#include <algorithm>
#include <cmath>
#include <string>

#include "codec/base/error.h"

namespace bearing {
namespace {

constexpr int kKeyIntervalSamples = 46080;  // 0.96 s

// Bytes of a packet that the least of metadata and framing need, and each stream beside them.
constexpr int kLeastSideBytes = 26;
constexpr int kLeastStreamBytes = 12;

// Slots at 64 kb/s, and the power of the bitrate that they grow by.
constexpr float kSlotsAt64 = 4.6f;
constexpr float kSlotGrowth = 0.58f;

int default_bitrate(SceneShape scene) {
  const int spatial = scene.order == 1 ? 96'000 : scene.order <= 3 ? 128'000 : 192'000;
  return spatial + (scene.head_locked ? 96'000 : 0);
}

int most_slots(SceneShape scene) { return std::min(scene.present_harmonics(), kMaxSlots); }

// As many as a live room can use. The allocator leaves idle those that a scene does not need.
int slots_for(float bitrate, SceneShape scene) {
  const float slots = kSlotsAt64 * std::pow(bitrate / 64'000, kSlotGrowth);
  return std::clamp(static_cast<int>(std::lround(slots)), 1, most_slots(scene));
}

// With bits to spare, the parts of the field that one upright head misses come to count too:
// a wide array of loudspeakers or a tilted head will reveal them.
void choose_weights(float bitrate, StreamConfig& config) {
  const float each = bitrate / static_cast<float>(most_slots(config.scene));
  config.taper = each < 48'000 ? 4 : each < 96'000 ? 2 : 0;
  const bool scarce = config.scene.order == 1 || bitrate < 96'000;
  config.flatness = each >= 112'000 ? 0 : each >= 80'000 ? 1 : scarce ? 3 : 2;
}

int least_bitrate(Framing framing, int streams) {
  return (kLeastSideBytes + kLeastStreamBytes * streams) * 8 * (kSampleRate / framing.block());
}

std::string kbps(int bitrate) { return std::to_string((bitrate + 999) / 1000); }

}  // namespace

int RatePlan::band_bit_limit() const noexcept {
  const int bytes = static_cast<int>(packet_bytes());
  return 8 * std::min(bytes / 2, bytes - kLeastSideBytes - kLeastStreamBytes * config.streams());
}

RatePlan plan_rate(SceneShape scene, Framing framing, const EncoderSettings& settings) {
  RatePlan plan;
  plan.bitrate = settings.bitrate.value_or(default_bitrate(scene));
  if (plan.bitrate < kMinBitrate || plan.bitrate > kMaxBitrate) {
    throw Error("the bitrate must be from " + kbps(kMinBitrate) + " to " + kbps(kMaxBitrate) +
                " kb/s");
  }
  if (settings.sources && (*settings.sources < 0 || *settings.sources >= most_slots(scene))) {
    throw Error("the source count is " + std::to_string(*settings.sources) +
                ", but this input allows 0 to " + std::to_string(most_slots(scene) - 1));
  }
  plan.key_interval = settings.all_key ? 1 : kKeyIntervalSamples / framing.block();
  plan.fixed_sources = settings.sources.has_value();
  plan.cbr = settings.cbr;

  const auto bitrate = static_cast<float>(plan.bitrate);
  if (scene.head_locked) plan.head_locked_share = std::min(0.5f, 256'000 / bitrate);
  const float spatial_bitrate = bitrate * (1 - plan.head_locked_share);
  StreamConfig& config = plan.config;
  config = {scene, framing,
            settings.sources ? *settings.sources + 1 : slots_for(spatial_bitrate, scene)};
  choose_weights(spatial_bitrate, config);

  while (plan.bitrate < least_bitrate(framing, config.streams())) {
    if (plan.fixed_sources || config.slots == 1) {
      throw Error("these settings need a bitrate of at least " +
                  kbps(least_bitrate(framing, config.streams())) + " kb/s");
    }
    --config.slots;
  }
  return plan;
}

}  // namespace bearing
