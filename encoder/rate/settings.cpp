#include "encoder/rate/settings.h"

#include <algorithm>
#include <cmath>
#include <string>

#include "codec/base/error.h"
#include "codec/format/ogg_writer.h"
#include "encoder/model/opus_model.h"
#include "encoder/model/tuning.h"

namespace bearing {
namespace {

// Bytes of a packet that the least of metadata and framing need, and each stream beside them.
constexpr int kLeastSideBytes = 26;
constexpr int kLeastBytesPerStream = 12;

// The slots that any rate has, and the bitrate that pays for one more. Version 1 has no signatures
// to gather a band's sound in a few slots, and so needs more of them.
constexpr float kFirstSlots = 1.9f;
constexpr float kSlotBitrate = 35'000;
constexpr float kVersion1SlotBitrate = 27'000;

// The same at every rate, or the treble would jump where a player changes between two.
constexpr int kEmphasis = 3;

// The mix has this share of the whole rate up to the knee, and above it grows with the root of the
// rate. Where no rate is asked for it comes on top, and follows the quality by a factor a step.
constexpr float kMixShare = 0.375f;
constexpr float kMixKneeBitrate = 128'000;
constexpr float kMostMixBitrate = 128'000;
constexpr float kUsualMixBitrate = 64'000;
constexpr float kMixBitratePerStep = 1.148f;

// Android's decoder takes no larger packet. Above this rate the limit grows with the rate.
constexpr int kMostPacketBytes = 5760;
constexpr int kLimitedBitrate = 512'000;

// Without a constant bitrate, a packet's parameters may take so many average packets.
constexpr float kMetadataPackets = 1;
constexpr float kKeyMetadataPackets = 2;

// The faults at quality 5, for a rating of 85, and the rate that a busy third-order scene needs for
// it. Each step of quality changes them by these factors.
constexpr float kMiddleFaults = 0.16f;
constexpr float kFaultsPerStep = 0.86f;
constexpr float kMiddleBitrate = 200'000;
constexpr float kBitratePerStep = 1.3f;
constexpr float kFirstOrderShare = 0.5f;  // of that rate

int default_bitrate(SceneShape scene) {
  const int spatial = scene.order == 1 ? 96'000 : scene.order <= 3 ? 128'000 : 192'000;
  return spatial + (scene.head_locked ? 96'000 : 0);
}

int quality_bitrate(SceneShape scene, float quality) {
  const float factor = (scene.order == 1 ? kFirstOrderShare : 1) * (scene.head_locked ? 1.5f : 1);
  return static_cast<int>(kMiddleBitrate * factor * std::pow(kBitratePerStep, quality - 5));
}

// As many as a live room can use. The allocator leaves idle those that a scene does not need.
int slots_for(float bitrate, const StreamConfig& config) {
  const float each = config.version == 1 ? kVersion1SlotBitrate : kSlotBitrate;
  return std::min(static_cast<int>(std::lround(kFirstSlots + bitrate / each)),
                  most_slots(config.scene, false));
}

// With bits to spare, the parts of the field that one upright head misses come to count too:
// a wide array of loudspeakers or a tilted head will reveal them.
void choose_weights(float bitrate, StreamConfig& config) {
  const float each = bitrate / static_cast<float>(most_slots(config.scene, false));
  config.taper = each < 48'000 ? 4 : each < 96'000 ? 2 : 0;
  const bool scarce = config.scene.order == 1 || bitrate < 96'000;
  config.flatness = each >= 112'000 ? 0 : each >= 80'000 ? 1 : scarce ? 3 : 2;
  if (config.version > 1) config.emphasis = kEmphasis;
}

int mix_bitrate(const EncoderSettings& settings) {
  if (!settings.stereo) return 0;
  float bitrate = kUsualMixBitrate * std::pow(kMixBitratePerStep, settings.quality.value_or(5) - 5);
  if (settings.bitrate) {
    const auto whole = static_cast<float>(*settings.bitrate);
    bitrate = kMixShare * std::min(whole, std::sqrt(whole * kMixKneeBitrate));
  }
  const float chosen = std::clamp<float>(bitrate, kMinMixBitrate, kMostMixBitrate);
  return settings.mix_bitrate.value_or(static_cast<int>(chosen));
}

int least_bitrate(Framing framing, int streams) {
  return (kLeastSideBytes + kLeastBytesPerStream * streams) * 8 * (kSampleRate / framing.block());
}

std::string kbps(int bitrate) { return std::to_string((bitrate + 999) / 1000); }

void check(SceneShape scene, const EncoderSettings& settings) {
  if (settings.version < 1 || settings.version > kFormatVersion) {
    throw Error("the format version must be from 1 to " + std::to_string(kFormatVersion));
  }
  if (settings.stereo && settings.version == 1) throw Error("format version 1 has no stereo mix");
  if (settings.bitrate && (*settings.bitrate < kMinBitrate || *settings.bitrate > kMaxBitrate)) {
    throw Error("the bitrate must be from " + kbps(kMinBitrate) + " to " + kbps(kMaxBitrate) +
                " kb/s");
  }
  if (settings.mix_bitrate && !settings.stereo) {
    throw Error("a bitrate is set for the stereo mix, but there is no mix");
  }
  if (settings.mix_bitrate &&
      (*settings.mix_bitrate < kMinMixBitrate || *settings.mix_bitrate > kMaxMixBitrate)) {
    throw Error("the bitrate of the mix must be from " + kbps(kMinMixBitrate) + " to " +
                kbps(kMaxMixBitrate) + " kb/s");
  }
  const int most_sources = most_slots(scene, false) - 1;
  if (settings.sources && (*settings.sources < 0 || *settings.sources > most_sources)) {
    throw Error("the source count is " + std::to_string(*settings.sources) +
                ", but this input allows 0 to " + std::to_string(most_sources));
  }
  if (!settings.quality) return;
  if (!(*settings.quality >= 0 && *settings.quality <= kMaxQuality)) {
    throw Error("the quality must be from 0 to " + std::to_string(kMaxQuality));
  }
  if (settings.bitrate || settings.cbr) {
    throw Error(
        "a quality lets the bitrate follow the sound, so neither can a bitrate be set nor "
        "can it be constant");
  }
}

}  // namespace

StreamConfig RatePlan::stream_config() const noexcept {
  StreamConfig result = config;
  result.stereo = mix_bitrate > 0 && !config.is_plain_opus();
  result.slots += result.pair_slots();
  return result;
}

int RatePlan::most_useful_bitrate() const noexcept {
  int bytes = 0;
  for (int stream = 0; stream < config.streams(); ++stream) {
    bytes += usable_opus_bytes(config.framing, config.stream(stream).count, kMaxBitrate);
  }
  return 8 * bytes * (kSampleRate / config.framing.block());
}

// It leaves room for any mix that keeps the whole within the limited rate, so that the scene does
// not depend on the mix.
int RatePlan::most_packet_bytes() const noexcept {
  constexpr int kMixFraming = 8;
  const float rest =
      target_faults ? kMostMixBitrate : static_cast<float>(kLimitedBitrate - bitrate);
  if (rest < 0) return static_cast<int>(std::int64_t{kMostPacketBytes} * bitrate / kLimitedBitrate);
  return kMostPacketBytes - kMixFraming - static_cast<int>(rest / 8 * config.framing.block_s());
}

// A file has about one page a second.
float RatePlan::container_bytes(float size) const noexcept {
  return static_cast<float>(ogg_lacing_bytes(static_cast<std::size_t>(size))) +
         kOggPageHeaderBytes * config.framing.block_s();
}

int RatePlan::band_bit_limit() const noexcept {
  const int bytes = static_cast<int>(packet_bytes());
  return 8 * std::min(bytes / 2, bytes - kLeastSideBytes - kLeastBytesPerStream * config.streams());
}

int RatePlan::metadata_bit_limit(bool key) const noexcept {
  if (cbr || key_interval == 1) return band_bit_limit();
  const float packets = key ? kKeyMetadataPackets : kMetadataPackets;
  return std::min(static_cast<int>(static_cast<float>(2 * band_bit_limit()) * packets),
                  8 * most_packet_bytes() / 2);
}

float faults_at(float quality) noexcept {
  return kMiddleFaults * std::pow(kFaultsPerStep, quality - 5);
}

RatePlan plan_rate(SceneShape scene, Framing framing, const EncoderSettings& settings) {
  check(scene, settings);
  RatePlan plan;
  plan.mix_bitrate = mix_bitrate(settings);
  plan.bitrate = settings.bitrate ? *settings.bitrate - plan.mix_bitrate : default_bitrate(scene);
  if (settings.quality) {
    plan.bitrate = quality_bitrate(scene, *settings.quality);
    plan.target_faults = faults_at(*settings.quality);
  }
  plan.key_interval = settings.all_key ? 1 : kKeyIntervalSamples / framing.block();
  plan.fixed_sources = settings.sources.has_value();
  plan.cbr = settings.cbr;
  plan.tuning = settings.tuning ? settings.tuning : &kTuning;

  if (scene.head_locked) {
    plan.head_locked_share = 256'000 / static_cast<float>(std::max(plan.bitrate, 512'000));
  }
  StreamConfig& config = plan.config;
  config = {.scene = scene, .framing = framing, .version = settings.version};
  config.slots = settings.sources ? *settings.sources + 1 : slots_for(plan.scene_bitrate(), config);
  const StreamConfig stream = plan.stream_config();
  config.slots =
      std::clamp(config.slots, 1, most_slots(scene, stream.stereo) - stream.pair_slots());
  choose_weights(plan.scene_bitrate(), config);

  while (plan.bitrate < least_bitrate(framing, config.streams())) {
    if (plan.fixed_sources || config.slots == 1) {
      const std::string least = kbps(least_bitrate(framing, config.streams()));
      throw Error("these settings need a bitrate of at least " + least + " kb/s" +
                  (settings.stereo ? " beside the " + kbps(plan.mix_bitrate) + " of the mix" : ""));
    }
    --config.slots;
  }
  return plan;
}

}  // namespace bearing
