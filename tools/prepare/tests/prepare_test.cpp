#include <gtest/gtest.h>

#include <cmath>
#include <numbers>

#include "codec/base/framing.h"
#include "tools/prepare/conditioner.h"
#include "tools/prepare/loudness.h"
#include "tools/prepare/trim.h"

namespace bearing {
namespace {

using Samples = std::vector<float>;

// In both of two channels.
Samples tone(double hz, double peak_dbfs, double seconds) {
  Samples samples;
  for (int i = 0; i < seconds * kSampleRate; ++i) {
    const double value = std::sin(2 * std::numbers::pi * hz * i / kSampleRate);
    samples.insert(samples.end(), 2, static_cast<float>(std::pow(10, peak_dbfs / 20) * value));
  }
  return samples;
}

Samples conditioned(std::span<const float> samples, const Conditioning& conditioning,
                    std::size_t piece_frames = 1000) {
  Samples result;
  Conditioner conditioner(conditioning, 2, [&](std::span<const float> piece) {
    result.insert(result.end(), piece.begin(), piece.end());
  });
  for (std::size_t at = 0; at < samples.size(); at += 2 * piece_frames) {
    conditioner.write(samples.subspan(at, std::min(2 * piece_frames, samples.size() - at)));
  }
  conditioner.finish();
  return result;
}

double peak_dbfs(std::span<const float> samples) {
  return 20 * std::log10(std::max(std::ranges::max(samples), -std::ranges::min(samples)));
}

BlockLoudness measured(std::initializer_list<Samples> parts) {
  LoudnessMeter meter;
  for (const Samples& part : parts) meter.write(part);
  return meter.blocks();
}

TEST(Trim, KeepsTheExcerptHoweverItIsDivided) {
  const Samples ramp = {0, 0, 1, 1, 2, 2, 3, 3, 4, 4, 5, 5};
  for (const std::size_t piece : {2, 4, 6, 12}) {
    Trim trim({0.2, 0.3}, 10);
    Samples kept;
    for (std::size_t at = 0; at < ramp.size(); at += piece) {
      const auto part = trim.process(std::span(ramp).subspan(at, piece), 2);
      kept.insert(kept.end(), part.begin(), part.end());
    }
    EXPECT_EQ(kept, (Samples{2, 2, 3, 3, 4, 4}));
    EXPECT_TRUE(trim.done());
  }
}

TEST(Conditioner, TheHighPassIsButterworthOfFourthOrder) {
  for (const auto& [hz, gain_db] : {std::pair(40, -24.1), {80, -3.0}, {160, 0.0}, {1000, 0.0}}) {
    const Samples result = conditioned(tone(hz, 0, 0.5), {.highpass_hz = 80});
    EXPECT_NEAR(peak_dbfs(std::span(result).last(9600)), gain_db, 0.1) << hz;
  }
}

TEST(Conditioner, AnOffsetMakesNoThump) {
  EXPECT_LT(peak_dbfs(conditioned(Samples(9600, 0.5f), {.highpass_hz = 20})), -120);
}

TEST(Conditioner, FadesFromAndToZeroAndClipsNothing) {
  const Samples result = conditioned(Samples(kSampleRate, 1), {.gain_db = 20, .fade_s = 0.1});
  ASSERT_EQ(result.size(), kSampleRate);
  EXPECT_EQ(result[0], 0);
  EXPECT_NEAR(result[4800], 5, 1e-4);
  EXPECT_FLOAT_EQ(result[9600], 10);
  EXPECT_EQ(result, Samples(result.rbegin(), result.rend()));
}

TEST(Conditioner, AShortTakeGetsBothFadesInAnyPieces) {
  const Conditioning all{100, -3, 0.2};
  const Samples take = tone(300, -6, 0.15), result = conditioned(take, all, 7);
  EXPECT_EQ(result, conditioned(take, all, 50'000));
  EXPECT_EQ(result.size(), take.size());
  EXPECT_EQ(result.back(), 0);
}

TEST(Loudness, AToneHasItsLevelAndQuietPartsAreGated) {
  EXPECT_NEAR(measured({tone(1000, -23, 1)}).integrated_lufs().value_or(0), -23, 0.05);
  const BlockLoudness with_pause = measured({tone(1000, -23, 8), tone(1000, -50, 4)});
  EXPECT_NEAR(with_pause.integrated_lufs().value_or(0), -23, 0.1);
}

TEST(Loudness, TheGainIsRightForTakesBelowTheGateAndAboveFullScale) {
  for (const double lufs : {-100, -23, 30}) {
    EXPECT_NEAR(measured({tone(1000, lufs, 1)}).gain_db_to(-16).value_or(0), -16 - lufs, 0.05);
  }
  // As it is, only the louder half passes the gate. After the gain both do.
  const BlockLoudness quiet = measured({tone(1000, -67, 2), tone(1000, -73, 2)});
  EXPECT_NEAR(quiet.gain_db_to(-23).value_or(0), -23 + 69.04, 0.1);
  EXPECT_FALSE(measured({Samples(96'000)}).gain_db_to(-23));
  EXPECT_FALSE(measured({tone(1000, -23, 0.3)}).gain_db_to(-23));
}

}  // namespace
}  // namespace bearing
