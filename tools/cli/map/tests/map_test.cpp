#include <gtest/gtest.h>

#include "tools/cli/map/energy_map.h"

namespace bearing {
namespace {

constexpr StreamConfig kConfig{.scene = SceneShape::full(1), .framing = {}, .slots = 2};
constexpr int kBand = 5, kBin = kConfig.framing.band(kBand).first;

SceneFrame waves(std::initializer_list<std::pair<Vec3, float>> directions_and_amplitudes) {
  SceneFrame frame(kConfig);
  BandSources& band = frame.bands[kBand];
  for (const auto& [direction, amplitude] : directions_and_amplitudes) {
    frame.sources.set(kBin, band.count, amplitude);
    band.directions[band.count++] = direction;
  }
  return frame;
}

int loudest_row(const Matrix& energy, int column) {
  int best = 0;
  for (int row = 0; row < energy.rows(); ++row) {
    if (energy[row][column] > energy[best][column]) best = row;
  }
  return best;
}

TEST(EnergyMap, PeaksHaveTheSourcesDirectionsAndLevels) {
  const Vec3 behind = direction_from(179, -10), overhead = direction_from(-60, 85);
  EnergyMap map;
  map.add(waves({{overhead, 0.5f}, {behind, 1}}), kConfig.framing);
  const auto peaks = EnergyMap::peaks(map.sphere());
  ASSERT_EQ(peaks.size(), 2U);
  EXPECT_LT(angle_between_deg(peaks[0].direction, behind), 1.5);
  EXPECT_LT(angle_between_deg(peaks[1].direction, overhead), 1.5);
  EXPECT_NEAR(peaks[1].level_db, -6.02, 0.01);
}

TEST(EnergyMap, LevelsAreAWeighted) {
  SceneFrame frame(kConfig);
  frame.bands[1] = {1, {direction_from(-91, 1)}};
  frame.bands[4] = {1, {direction_from(91, 1)}};
  frame.sources.set(5, 0, 1);   // 250 Hz
  frame.sources.set(20, 0, 1);  // 1 kHz
  EnergyMap map;
  map.add(frame, kConfig.framing);
  EXPECT_NEAR(EnergyMap::peaks(map.sphere()).at(1).level_db, -8.6, 0.1);
}

TEST(EnergyMap, BedCountsAsItsFlowAndADiffuseRest) {
  SceneFrame frame(kConfig);
  frame.bed.set(kBin, 0, 1);
  frame.bed.set(kBin, 1, std::numbers::sqrt3_v<float> / 4);
  EnergyMap map;
  map.add(frame, kConfig.framing);
  EXPECT_NEAR(map.diffuse_share(), 0.75, 1e-5);
  EXPECT_LT(angle_between_deg(EnergyMap::peaks(map.sphere()).at(0).direction, {0, 1, 0}), 1.5);
}

TEST(EnergyMap, LongSceneKeepsItsOrderInFewSteps) {
  const SceneFrame left = waves({{direction_from(91, 0), 1}});
  const SceneFrame right = waves({{direction_from(-91, 0), 1}});
  EnergyMap map;
  for (int i = 0; i < 6400; ++i) map.add(i < 1600 ? left : right, kConfig.framing);
  const Matrix track = map.azimuth_over_time();
  ASSERT_EQ(track.columns(), 400);
  EXPECT_DOUBLE_EQ(map.span_s(), 64);
  EXPECT_EQ(loudest_row(track, 99), 44);
  EXPECT_EQ(loudest_row(track, 100), 135);
}

TEST(EnergyMap, SilenceHasNoPeaks) {
  EnergyMap map;
  map.add(waves({}), kConfig.framing);
  EXPECT_TRUE(EnergyMap::peaks(map.sphere()).empty());
  EXPECT_EQ(map.diffuse_share(), 0);
}

}  // namespace
}  // namespace bearing
