#include <gtest/gtest.h>

#include <cmath>
#include <random>

#include "codec/base/error.h"
#include "codec/base/framing.h"
#include "codec/dsp/geometry.h"
#include "tools/cli/play/limiter.h"
#include "tools/cli/play/patch.h"

namespace bearing {
namespace {

using Samples = std::vector<float>;

Samples limited(std::span<const float> samples, int channels, std::size_t piece_frames) {
  Limiter limiter(channels, kSampleRate);
  Samples result;
  const auto keep = [&](auto part) { result.insert(result.end(), part.begin(), part.end()); };
  while (!samples.empty()) {
    const std::size_t size = std::min(samples.size(), piece_frames * channels);
    keep(limiter.process(samples.first(size)));
    samples = samples.subspan(size);
  }
  keep(limiter.finish());
  return result;
}

Samples tone(float hz, float peak) {
  Samples samples(kSampleRate);
  for (int i = 0; i < kSampleRate; ++i) {
    samples[i] = peak * static_cast<float>(std::sin(2 * std::numbers::pi * hz * i / kSampleRate));
  }
  return samples;
}

TEST(Limiter, LeavesQuietSoundAsItIs) {
  Samples samples = tone(1000, 0.98f);
  EXPECT_EQ(limited(samples, 2, 7), samples);
  samples.resize(6);
  EXPECT_EQ(limited(samples, 2, 7), samples);
}

TEST(Limiter, NoPeakPassesAndNoSourceMoves) {
  std::mt19937 random(1);
  Samples samples;
  for (int i = 0; i < 4 * kSampleRate; ++i) {
    const float spike = static_cast<float>(random() % 1000) / (i % 96000 < 4000 ? 30.0f : 300.0f);
    const float sample = random() % 900 == 0 ? spike : 0.5f;
    samples.insert(samples.end(), {-sample, sample / 4});
  }
  const Samples result = limited(samples, 2, 240);
  ASSERT_EQ(result.size(), samples.size());
  for (std::size_t i = 0; i < result.size(); i += 2) {
    ASSERT_LE(std::abs(result[i]), Limiter::kCeiling * 1.000001f) << i;
    ASSERT_EQ(result[i], -4 * result[i + 1]) << i;
  }
  EXPECT_EQ(limited(Samples{NAN, INFINITY}, 2, 1), (Samples{0, 0}));
}

TEST(Limiter, TurnsBassDownWithoutDistortionAndRecovers) {
  Samples samples = tone(30, 1.5f);
  samples.resize(2 * kSampleRate, 0.5f);
  const Samples result = limited(samples, 1, 240);
  for (int i = kSampleRate / 10; i < kSampleRate; ++i) {
    ASSERT_NEAR(result[i], samples[i] * Limiter::kCeiling / 1.5f, 1e-4) << i;
  }
  EXPECT_EQ(result[kSampleRate * 5 / 4], 0.5f);
}

TEST(Patch, FindsEachLoudspeakersOutput) {
  const Feed five{5, 0x37}, five_one{6, 0x3F}, five_one_two{8, 0x503F};
  const std::vector<std::tuple<Feed, const char*, const char*>> cases = {
      {five, "FL FR RL RR FC LFE", "FL 1, FR 2, FC 5, RL 3, RR 4"},
      {five, "1 2 3 4 5 6", "FL 1, FR 2, FC 3, RL 5, RR 6"},
      {five, "1 2 3 4 5", "FL 1, FR 2, FC 3, RL 4, RR 5"},
      {five_one, "FL FR LFE FC SL SR", "FL 1, FR 2, FC 4, LFE 3, RL 5, RR 6"},
      {five_one, "FL FR FC RL RR", "FL 1, FR 2, FC 3, RL 4, RR 5"},
      {five_one_two, "FL FR AUX0 AUX1 FC LFE RL RR",
       "FL 1, FR 2, FC 5, LFE 6, RL 7, RR 8, TFL 3, TFR 4"},
      {{5}, "FL FR RL RR FC LFE", "outputs 1-5"},
      {{3, 0x7, {4, 0, 1}}, "FL FR RL RR FC LFE", "outputs 5,1-2"}};
  for (const auto& [feed, card, expected] : cases) {
    EXPECT_EQ(Patch(feed, places_named(card)).description(), expected);
  }
}

TEST(Patch, KnowsTheMapThatLinuxMakesUp) {
  for (const char* card :
       {"FL FR FC LFE", "FL FR FC LFE RL RR FLC FRC", "FL FR FC LFE SL SR FLC FRC",
        "FL FR FC LFE RL RR FLC FRC RC SL SR TC 13 14"}) {
    EXPECT_TRUE(is_made_up(places_named(card))) << card;
  }
  for (const char* card :
       {"FL FR", "FL FR RL RR", "FL FR FC LFE RL RR", "FL FR FC LFE RL RR SL SR"}) {
    EXPECT_FALSE(is_made_up(places_named(card))) << card;
  }
}

TEST(Patch, RefusesToLoseOrMisplaceAChannel) {
  EXPECT_THROW(Patch({8, 0x503F}, places_named("FL FR RL RR FC LFE SL SR")), Error);
  EXPECT_THROW(Patch({6, 0x3F}, places_named("1 2 3 4")), Error);
  EXPECT_THROW(Patch({3}, places_named("FL FR")), Error);
}

}  // namespace
}  // namespace bearing
