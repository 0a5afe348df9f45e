// The parts of encoder/search, each alone.
#include <gtest/gtest.h>

#include "codec/format/grid.h"
#include "encoder/rate/rate_control.h"
#include "encoder/search/band_encoder.h"
#include "encoder/search/beam_search.h"
#include "encoder/search/ceilings.h"
#include "encoder/search/onset_guard.h"
#include "encoder/search/signature_search.h"
#include "encoder/tests/blocks.h"

namespace bearing::test {
namespace {

using sim::Sound;

constexpr int kBand = band_of_cell(50);

// The sixth block of some sound at third order, and its model.
struct Stage {
  explicit Stage(const Audio& ambix)
      : config(plan_at(3, 128).config), outlook(RateControl(plan_at(3, 128)).outlook()) {
    LoudnessModel meter(config, kTuning);
    TextureMeter texture_meter(kFraming, kTuning);
    for_each_block(ambix.excerpt(0, 6 * kFraming.block()), [&](SceneBlock& block) {
      loudness = meter.measure(block.scene);
      texture = texture_meter.measure(block.scene);
      scene = block.scene;
    });
  }

  [[nodiscard]] DistortionModel model() const {
    return {kTuning, loudness, texture, outlook.noise};
  }

  StreamConfig config;
  Outlook outlook;
  Loudness loudness;
  Texture texture;
  std::vector<Spectrum> scene;
};

Audio diffuse() {
  return sim::simulate({.duration_s = 0.3f, .sources = {{.diffuse = true}}}, sim::ambisonics(3));
}

TEST(BeamSearch, FindsTwoSourcesAndKeepsThemWhenBitsAreDear) {
  const Vec3 loud = direction_from(50, 10), soft = direction_from(-110, -20);
  Audio input = dry(Sound::noise, 6, 0, loud, 3);
  input.scale(2);
  input.add(dry(Sound::noise, 6, 0, soft, 3, 2));
  const Stage stage(input);
  BandEncoder band(stage.config, kTuning, kBand);
  band.observe(stage.scene);
  BeamSearch search(stage.config, kTuning, false);
  const SlotList found =
      band.with_directness(search.choose(kBand, band.covariance(), 2, {.bit = 1e-5f}), {});
  ASSERT_EQ(found.count, 2);
  EXPECT_LT(angle_between_deg(grid_direction(found[0].beam), loud), 5);
  EXPECT_LT(angle_between_deg(grid_direction(found[1].beam), soft), 5);
  EXPECT_EQ(found[0].directness, kMaxDirectness);

  band.observe(Stage(dry(Sound::noise, 6, 0, direction_from(60, 10), 3)).scene);
  EXPECT_EQ(search.choose(kBand, band.covariance(), 2, {.bit = 0.05f})[0].beam, found[0].beam);
  EXPECT_NE(search.choose(kBand, band.covariance(), 1, {.bit = 1e-5f})[0].beam, found[0].beam);
}

TEST(BandEncoder, FillsADiffuseLossAndRaisesTheSlotsForALostSource) {
  const auto balance_of = [](const Audio& input) {
    const Stage stage(input);
    BandEncoder band(stage.config, kTuning, kBand);
    band.observe(stage.scene);
    band.set_slots({2, {{{0}, {1}}}});
    return band.balance(stage.model(), {}, false);
  };
  const BandBalance ambience = balance_of(diffuse());
  EXPECT_NEAR(ambience.load.shares[0] + ambience.load.shares[1] + ambience.load.lost, 1, 1e-3);
  EXPECT_GT(ambience.load.lost, 0.7);
  EXPECT_LT(ambience.load.lost_purity, 0.2);
  EXPECT_GT(ambience.fill_power, 0);

  const BandBalance source = balance_of(dry(Sound::noise, 6, 0, direction_from(70, 0), 3));
  EXPECT_GT(source.load.lost_purity, 0.9);
  EXPECT_GT(source.gains[0], ambience.gains[0]);
}

TEST(SignatureSearch, CoversAToneThatArrivesAlongTwoPathsIfTheBitsAllow) {
  Audio input = dry(Sound::tone, 6, 1030, direction_from(40, 0), 3);
  input.add(dry(Sound::tone, 6, 1030, direction_from(-100, 30), 3), 12);  // a quarter turn late
  const Stage stage(input);
  std::vector<BandMatrices> matrices;
  ChosenBeams beams;
  for (int band = 0; band < kBands; ++band) matrices.emplace_back(stage.config, band).update({1});
  for (int band = 0; band < kBands; ++band) beams[band] = &matrices[band];
  const Signatures none(stage.config);
  SignatureSearch search(stage.config, kTuning, none, false);
  const auto choose = [&](float price, int most_bits) {
    return search.choose(stage.scene, stage.model(), beams, {price, most_bits, true}, {});
  };

  const SignatureSearch::Choice choice = choose(stage.outlook.bit_price, 2000);
  const auto covers = [](const Signature& one) { return one.first <= 10 && one.last > 10; };
  EXPECT_EQ(std::ranges::count_if(choice.list.used(), covers), 1);
  EXPECT_GT(choice.bits, 20);
  EXPECT_EQ(choose(stage.outlook.bit_price, 10).list.count, 0);
  EXPECT_EQ(choose(1, 2000).list.count, 0);
}

TEST(Ceilings, HoldTheGapsBesideAToneAndLeaveNoiseAlone) {
  const auto ceilings_of = [](const Audio& input) {
    const Stage stage(input);
    std::vector<Spectrum> slots(kHopsPerBlock, {kFraming.bins(), stage.config.channels()});
    for (int hop = 0; hop < kHopsPerBlock; ++hop) {
      for (int bin = 0; bin < kFraming.bins(); ++bin)
        slots[hop].set(bin, 0, stage.scene[hop].at(bin, 0));
    }
    return choose_ceilings(stage.model(), SlotMeter(stage.config).measure(slots), kFraming,
                           stage.outlook.bit_price, {});
  };
  const Ceilings tone = ceilings_of(dry(Sound::tone, 6, 1030, {1, 0, 0}, 3));
  EXPECT_EQ(tone[10], 0);
  EXPECT_GT(tone[7], 0);
  EXPECT_GT(tone[13], 0);
  EXPECT_GT(std::ranges::count(ceilings_of(diffuse()), 0), 0.8 * kStrips);
}

TEST(OnsetGuard, CodesASteepOnsetAsOnePlaneWaveOrAtFirstOrder) {
  const Stage ambience(diffuse()), source(dry(Sound::noise, 6, 0, direction_from(70, 20), 3));
  OnsetGuard guard(ambience.config);
  EXPECT_FALSE(guard.check(ambience.scene, 1e3f));
  EXPECT_FALSE(guard.check(source.scene, 1e5f));

  const FlatCoding wide = guard.check(ambience.scene, 1e5f).value();
  EXPECT_EQ(wide.slots, (SlotList{4, {{{0}, {1}, {3}, {2}}}}));
  EXPECT_NEAR(wide.gain, std::sqrt(2), 0.1);
  const FlatCoding narrow = guard.check(source.scene, 1e7f).value();
  EXPECT_EQ(narrow.slots,
            (SlotList{1, {{{nearest_beam(direction_from(70, 20)), kMaxDirectness}}}}));
}

}  // namespace
}  // namespace bearing::test
