#include <gtest/gtest.h>

#include "bench/quality/bearing_trip.h"
#include "bench/quality/curves.h"
#include "bench/quality/opus_trip.h"
#include "bench/quality/report.h"
#include "bench/quality/stimuli.h"
#include "bench/quality/sweep.h"
#include "tools/lab/measure/alignment.h"
#include "tools/lab/measure/probes.h"
#include "tools/lab/simulate/random_scene.h"

namespace bearing::bench {
namespace {

Curve curve(std::initializer_list<std::pair<int, double>> rates_and_errors) {
  Curve points;
  for (const auto& [kbps, error] : rates_and_errors) {
    points.push_back({kbps, "", {.kbps = 1.0 * kbps}, {.error = error}});
  }
  return points;
}

Audio two_seconds() {
  return sim::simulate({2, {{.sound = sim::Sound::pink, .place = {70, 10}}}}, sim::ambisonics(1));
}

void expect_like_input(const Audio& input, const Audio& decoded) {
  EXPECT_EQ(decoded.frames(), input.frames());
  EXPECT_EQ(find_delay(input, decoded), 0);
  EXPECT_NEAR(level_db(decoded), level_db(input), 1);
  EXPECT_LT(angle_between_deg(intensity_direction(decoded), direction_from(70, 10)), 5);
}

TEST(Curves, InterpolateOverLogRateAndNeverExtrapolate) {
  const Curve points = curve({{32, 3}, {128, 1}, {256, 1.2}});
  EXPECT_DOUBLE_EQ(kbps_for_error(points, 2).value(), 64);
  EXPECT_DOUBLE_EQ(kbps_for_error(points, 1).value(), 128);
  EXPECT_FALSE(kbps_for_error(points, 0.9));
  EXPECT_FALSE(kbps_for_error(points, 3.1));
}

TEST(Curves, AQuarterOfTheRateSavesThreeQuarters) {
  const Curve ours = curve({{16, 3}, {32, 2}, {64, 1.5}, {128, 1}});
  const Curve peer = curve({{32, 5}, {64, 3}, {128, 2}, {256, 1.5}});
  EXPECT_NEAR(bitrate_saved(ours, peer).value(), 0.75, 1e-9);
  EXPECT_NEAR(bitrate_saved(peer, ours).value(), -3, 1e-9);
  EXPECT_FALSE(bitrate_saved(ours, curve({{32, 6}, {64, 4}})));
}

TEST(Curves, ItemsOfOneOrderAreAveraged) {
  const std::vector<ItemResult> items = {{"a", 1, curve({{64, 1}}), curve({{64, 2}}), {}},
                                         {"b", 3, curve({{64, 1}}), curve({{64, 2}}), {}},
                                         {"c", 1, curve({{64, 2}}), curve({{64, 5}}), {}}};
  const std::vector<Group> groups = group_by_order(items);
  ASSERT_EQ(groups.size(), 2U);
  EXPECT_EQ(groups[1].order, 1);
  EXPECT_DOUBLE_EQ(groups[1].bearing.at(0).score.error, 1.5);
  EXPECT_DOUBLE_EQ(groups[1].opus.at(0).score.error, 3.5);
}

TEST(RoundTrip, OpusMeetsTheRateInBothFamilies) {
  const Audio input = two_seconds();
  for (const Family family : {Family::channels, Family::projection}) {
    const RoundTrip trip = opus_round_trip(input, 1, family, 160).value();
    EXPECT_NEAR(trip.cost.kbps, 160, 1.6);
    expect_like_input(input, trip.decoded);
  }
}

TEST(RoundTrip, BearingAccountsForItsBits) {
  const Audio input = two_seconds();
  const auto [decoded, setting, cost] = bearing_round_trip(input, 1, {96'000});
  expect_like_input(input, decoded);
  EXPECT_GT(cost.metadata_kbps, 0);
  EXPECT_GT(cost.audio_kbps, 0.8 * cost.kbps);
  EXPECT_LT(cost.audio_kbps + cost.metadata_kbps, cost.kbps);
}

TEST(Sweep, BearingLeadsTheBestOpusOnSpeechAndOnInstruments) {
  Listener listener(HrirSet::default_head());
  for (const auto& [scene, order] : {std::pair{sim::random_scene(1, 1.5f), 3},
                                     {sim::random_recital(0, 1.5f), 3},
                                     {sim::random_recital(4, 1.5f), 1}}) {
    const Item item = {"", order, sim::simulate(scene, sim::ambisonics(order))};
    const ItemResult result = sweep(item, std::array{32, 128}, listener, false, {});
    ASSERT_EQ(result.bearing.size(), 2U);
    for (const int rate : {0, 1}) {
      SCOPED_TRACE(testing::Message()
                   << "order " << order << " at " << result.bearing[rate].asked_kbps);
      const Score &ours = result.bearing[rate].score, &theirs = result.opus[rate].score;
      EXPECT_GT(ours.rating, theirs.rating);
      if (order > 1 || rate == 0) {
        EXPECT_LT(ours.error, 0.9 * theirs.error);
      }
    }
  }
}

TEST(Sweep, OpusHasItsBestSettingForEachScore) {
  const Listener listener(HrirSet::default_head());
  const Item item = {"", 2, sim::simulate(sim::random_recital(0, 1), sim::ambisonics(2))};
  const ItemResult result = sweep(item, std::array{192}, listener, false, {});
  const Point& best = result.opus.at(0);
  const Reference reference(listener, item.ambix);
  for (const int order : {1, 2}) {
    for (const Family family : {Family::channels, Family::projection}) {
      const auto trip = opus_round_trip(item.ambix, order, family, result.bearing[0].cost.kbps);
      if (trip.value().cost.kbps > 1.03 * result.bearing[0].cost.kbps) continue;
      const Score score = reference.score(trip->decoded);
      EXPECT_LE(best.score.error, score.error);
      EXPECT_GE(best.score.rating, score.rating);
      EXPECT_EQ(best.score.rating == score.rating, best.rated_setting == trip->setting);
    }
  }
  EXPECT_NE(best.rated_setting, best.setting);
}

TEST(Stimuli, AnchorIsMonoAndDull) {
  const Audio ears{2, sim::synthesize(sim::Sound::noise, 20002, 1)};
  const Audio low = anchor(ears);
  EXPECT_EQ(low.frames(), ears.frames());
  EXPECT_EQ(low.channel(0), low.channel(1));
  EXPECT_NEAR(band_level_db(low, 0, 2400, 3400), band_level_db(low, 0, 400, 1400), 1.5);
  EXPECT_LT(band_level_db(low, 0, 4000, 24000), level_db(low) - 60);
}

TEST(Report, TakesAnyItemName) {
  const std::vector<ItemResult> items = {
      {"<b>\"a\", {{b}}", 1, curve({{64, 1}}), curve({{64, 2}}), {}}};
  EXPECT_NE(results_csv(items).find("\n\"<b>\"\"a\"\", {{b}}\",1,opus,"), std::string::npos);
  const std::string html = report_html(items, "");
  EXPECT_NE(html.find("<td>&#60;b&#62;&#34;a&#34;, {{b}}<td>1"), std::string::npos);
  EXPECT_EQ(html.find("{{listening.js}}"), std::string::npos);
}

TEST(Report, GivesTheRatingAndItsFaults) {
  const auto rated = [](double rating, Faults faults) {
    return Curve{{64, "a", {.kbps = 64}, {.error = 1, .rating = rating, .faults = faults}, "b"}};
  };
  const Curve opus = rated(50, {.blur = 0.7});
  const std::vector<ItemResult> items = {
      {"x", 1, rated(80, {0.01, 0.02, 0.03, 0.04, 0.1}), opus, {}},
      {"y", 1, rated(91, {.attack = 0.2}), opus, {}}};
  const std::string csv = results_csv(items), html = report_html(items, "");
  EXPECT_NE(csv.find(",rating,cues,blur,narrowing,tonality,attack,rated_setting\n"), csv.npos);
  EXPECT_NE(csv.find(",80.000,0.010,0.020,0.030,0.040,0.100,\"b\"\n"), csv.npos);
  EXPECT_NE(html.find("<td>64.0<td>85.5<td>1.00<td>64.0<td>50.0<td>1.00"), html.npos);
  EXPECT_NE(html.find("<td>0.010 (0.700)<td>0.015 (0.000)<td>0.020 (0.000)<td>0.150"), html.npos);
}

}  // namespace
}  // namespace bearing::bench
