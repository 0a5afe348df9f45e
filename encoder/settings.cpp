#include "encoder/settings.h"

#include <algorithm>
#include <cmath>
#include <string>

#include "codec/error.h"

namespace bearing {
namespace {

constexpr int kHeadLockedDefault = 64'000;
constexpr int kHeadLockedMost = 256'000;
constexpr int kLeastPerStream = 4'000;

constexpr float kSlotsAt64 = 4;
constexpr float kSlotGrowth = 0.58f;
constexpr int kTaper = 4;

int default_bitrate(SceneShape scene) {
  return 64'000 * std::min(scene.order + 1, 4) * 3 / 4 +
         (scene.head_locked ? kHeadLockedDefault : 0);
}

int slots_for(int bitrate, SceneShape scene) {
  const float slots = kSlotsAt64 * std::pow(static_cast<float>(bitrate) / 64'000, kSlotGrowth);
  return std::clamp(static_cast<int>(std::lround(slots)), 1,
                    std::min(scene.present_harmonics(), kMaxSlots));
}

std::string kbps(int bitrate) { return std::to_string((bitrate + 999) / 1000); }

}  // namespace

RatePlan plan_rate(SceneShape scene, Framing framing, const EncoderSettings& settings) {
  RatePlan plan;
  plan.bitrate = settings.bitrate.value_or(default_bitrate(scene));
  if (plan.bitrate < kMinBitrate || plan.bitrate > kMaxBitrate) {
    throw Error("the bitrate must be from " + kbps(kMinBitrate) + " to " + kbps(kMaxBitrate) +
                " kb/s");
  }
  if (scene.head_locked) plan.head_locked_bitrate = std::min(plan.bitrate * 2 / 5, kHeadLockedMost);

  const int most_sources = std::min(scene.present_harmonics(), kMaxSlots) - 1;
  if (settings.sources && (*settings.sources < 0 || *settings.sources > most_sources)) {
    throw Error("the source count is " + std::to_string(*settings.sources) +
                ", but this input allows 0 to " + std::to_string(most_sources));
  }
  plan.fixed_sources = settings.sources.has_value();
  const int slots = settings.sources ? *settings.sources + 1
                                     : slots_for(plan.bitrate - plan.head_locked_bitrate, scene);
  plan.config = {scene, framing, slots, kTaper};

  const int least = kLeastPerStream * (plan.config.streams() + 1);
  if (plan.bitrate < least) {
    throw Error(std::to_string(slots - 1) + " sources need a bitrate of at least " + kbps(least) +
                " kb/s");
  }
  return plan;
}

}  // namespace bearing
