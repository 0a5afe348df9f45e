// What the bits buy, and that there are as many as were asked for.
#include <algorithm>

#include "encoder/tests/round_trip.h"
#include "tools/lab/measure/score.h"
#include "tools/lab/simulate/random_scene.h"

namespace bearing::test {
namespace {

using sim::Sound;

sim::Scene full_hall(float duration_s) {
  return {.duration_s = duration_s,
          .sources = {{.sound = Sound::bowed, .place = {30, 0, 4}},
                      {.sound = Sound::piano, .place = {-50, 0, 4}},
                      {.sound = Sound::drums, .place = {120, 10, 3}},
                      {.sound = Sound::applause, .diffuse = true, .level_db = -26}},
          .room = sim::Room{{20, 14, 8}, {1.2f}}};
}

const Audio& busy() {
  static const Audio kAudio = heard(full_hall(5));
  return kAudio;
}

TEST(Bitrate, HoldsForTheWholeFile) {
  for (const Framing framing : {Framing::standard(), Framing::low_delay()}) {
    for (const auto& [order, kbps] : {std::pair{1, 16}, {1, 32}, {3, 64}, {1, 256}}) {
      const Audio input = busy().first_channels(harmonic_count(order));
      const Trip trip = round_trip(input, at_kbps(kbps), shape_of(input), framing);
      EXPECT_NEAR(trip.file_kbps, kbps, 0.03 * kbps) << "with a hop of " << framing.hop;
    }
  }
}

TEST(Bitrate, LeavesAtMost15PercentToDirectionsAt64) {
  const Trip trip = round_trip(busy(), {.bitrate = 64'000, .version = 1}, shape_of(busy()));
  EXPECT_LT(trip.metadata_kbps, 0.15 * trip.file_kbps);
}

TEST(Bitrate, IsAlmostNothingForSilence) {
  const Audio input = Audio::silence(16, 3 * kSampleRate);
  for (const bool stereo : {false, true}) {
    const Trip trip = round_trip(input, {.bitrate = 64'000, .stereo = stereo}, shape_of(input));
    EXPECT_LT(trip.file_kbps, stereo ? 5.5 : 4.5);
    EXPECT_EQ(peak(trip.decoded), 0);
  }
}

TEST(Bitrate, IsSpentOnDitherAndOnQuietRecordings) {
  Audio dither = heard({.duration_s = 3, .sources = {{.diffuse = true, .level_db = -93}}});
  EXPECT_NEAR(level_db(round_trip(dither, 64).decoded), level_db(dither), 1.5);
  dither.scale(5);
  EXPECT_NEAR(level_db(round_trip(dither, 64).decoded), level_db(dither), 1.5);
}

// The first packets of a chord have the most metadata of all, which the sound must not pay for.
TEST(Bitrate, LeavesNoHoleAfterABusyStart) {
  constexpr int kBlock = Framing::standard().block();
  for (const int seed : {1, 3, 5, 6}) {
    const Audio input = heard(sim::random_recital(seed, 1)).excerpt(kSampleRate / 2, 12 * kBlock);
    for (const auto& [kbps, within_db] : {std::pair{16, 12}, {32, 9}, {64, 4}}) {
      const Audio output = round_trip(input, kbps).decoded;
      for (int start = kBlock; start < input.frames(); start += kBlock) {
        EXPECT_NEAR(level_db(output.excerpt(start, kBlock)), level_db(input.excerpt(start, kBlock)),
                    within_db)
            << "seed " << seed << ", " << kbps << " kb/s, frame " << start;
      }
    }
  }
}

TEST(ConstantBitrate, GivesEveryPacketOneSizeWithinTheRate) {
  struct Case {
    int kbps, sources;
    bool all_key = true, stereo = false;
  };
  const Audio input = busy().excerpt(0, kSampleRate);
  for (const Framing framing : {Framing::standard(), Framing::low_delay()}) {
    for (const auto& [kbps, sources, all_key, stereo] :
         {Case{16, 0}, {32, 3}, {96, 15}, {300, 2}, {300, 2, false}, {32, 3, true, true}}) {
      if (stereo && framing != Framing::standard()) continue;
      EncoderSettings settings = {1000 * kbps, sources, true, all_key};
      settings.stereo = stereo;
      const Trip trip = round_trip(input, settings, shape_of(input), framing);
      const double limit = 1000.0 * kbps / 8 * framing.block_s();
      for (const auto& packet : trip.packets)
        ASSERT_EQ(packet.size(), trip.packets[0].size()) << kbps;
      EXPECT_LE(trip.packets[0].size(), limit);
      EXPECT_GE(trip.packets[0].size(), 0.99 * limit - 3);
      EXPECT_NEAR(level_db(trip.decoded), level_db(input), 2) << kbps;
    }
  }
}

TEST(Settings, AreRefusedWithTheLimit) {
  const auto complaint = [](const EncoderSettings& settings) -> std::string {
    try {
      plan_rate(SceneShape::full(1), Framing::standard(), settings);
    } catch (const Error& error) {
      return error.what();
    }
    return "";
  };
  EXPECT_EQ(complaint({64'000, 4}), "the source count is 4, but this input allows 0 to 3");
  EXPECT_EQ(complaint({8'000, 3}), "these settings need a bitrate of at least 15 kb/s");
  EXPECT_EQ(complaint({1'000, {}}), "the bitrate must be from 8 to 4000 kb/s");
  EXPECT_EQ(complaint({8'000, {}}), "");
  EXPECT_EQ(complaint({.version = 4}), "the format version must be from 1 to 3");
  EXPECT_EQ(complaint({.version = 1, .stereo = true}), "format version 1 has no stereo mix");
  EXPECT_EQ(complaint({.quality = 11}), "the quality must be from 0 to 10");
  EXPECT_NE(complaint({.bitrate = 64'000, .quality = 5}), "");
}

TEST(Slots, FollowTheSceneFromALoneVoiceToAFullHall) {
  Audio input = heard(
      {.duration_s = 4, .sources = {{.sound = Sound::speech, .place = {30, 0}, .stop_s = 2}}});
  input.add(busy(), 2 * kSampleRate);
  const Trip trip = round_trip(input, 128);
  const auto most_slots = [&](int first_block, int last_block) {
    int most = 0;
    for (int block = first_block; block < last_block; ++block) {
      for (const auto& band : trip.blocks[block].bands) most = std::max(most, band.count);
    }
    return most;
  };
  EXPECT_EQ(most_slots(10, 48), 1);
  EXPECT_GE(most_slots(50, 56), 5);
}

// The first bits do nothing for a high band, so a search that stops early starves a high tone.
TEST(Slots, GoToWhereTheSoundIs) {
  const Audio input =
      heard({.duration_s = 1, .sources = {{.sound = Sound::tone, .tone_hz = 7000}}});
  const Trip trip = round_trip(input, 32);
  EXPECT_LT(difference_db(input.excerpt(9600, 28800), trip.decoded.excerpt(9600, 28800)), -15);
}

// A source that speaks only now and then must not lose its high bands to a steady one.
TEST(Slots, KeepTheHighBandsOfASecondSource) {
  const Audio input =
      heard({.duration_s = 3,
             .sources = {{.sound = Sound::rain, .place = {90, 0}}, {.sound = Sound::speech}},
             .room = sim::Room{.rt60_s = {0.3f, 0.3f, 0.2f, 0.1f}}});
  const Trip trip = round_trip(input, 128);
  const auto wide = std::ranges::count_if(
      trip.blocks, [](const BlockParameters& block) { return block.bands[kBands - 3].count > 1; });
  EXPECT_GT(wide, 0.9 * static_cast<double>(trip.blocks.size()));
}

// The limits are the scores of this encoder: its error plus 3 %, and its rating less a point.
TEST(Quality, HoldsOnGeneratedScenesAndRisesWithTheRate) {
  struct Row {
    int order, kbps;
    double limit, least_rating;
  };
  Listener listener(HrirSet::default_head());
  std::vector<Audio> scenes;
  for (int seed = 500; seed < 505; ++seed) scenes.push_back(heard(sim::random_scene(seed, 1.5f)));
  std::array<double, 4> at_lower_rate{};  // by order
  at_lower_rate.fill(10);
  for (const auto& [order, kbps, limit, least_rating] : {Row{1, 24, 1.21, 63.4},
                                                         {1, 64, 0.66, 79.6},
                                                         {1, 256, 0.249, 92.0},
                                                         {1, 1024, 0.099, 95.8},
                                                         {3, 32, 1.185, 67.2},
                                                         {3, 64, 0.881, 75.8},
                                                         {3, 256, 0.529, 86.0}}) {
    double error = 0, rating = 0;
    for (const Audio& scene : scenes) {
      const Audio input = scene.first_channels(harmonic_count(order));
      const Score score = Reference(listener, input).score(round_trip(input, kbps).decoded);
      error += score.error / 5;
      rating += score.rating / 5;
    }
    EXPECT_LT(error, limit) << "order " << order << " at " << kbps << " kb/s";
    EXPECT_GT(rating, least_rating) << "order " << order << " at " << kbps << " kb/s";
    EXPECT_LT(error, 0.85 * std::exchange(at_lower_rate[order], error)) << kbps << " kb/s";
  }
}

}  // namespace
}  // namespace bearing::test
