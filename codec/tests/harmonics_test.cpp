// Axes, rotations, harmonics and channel conventions, against their textbook definitions.
#include "codec/dsp/harmonics.h"

#include <gtest/gtest.h>

#include <array>

#include "codec/dsp/conventions.h"
#include "codec/dsp/geometry.h"

namespace bearing {
namespace {

constexpr Vec3 kFront{1, 0, 0};
constexpr Vec3 kLeft{0, 1, 0};
constexpr Vec3 kUp{0, 0, 1};

void expect_near(Vec3 actual, Vec3 expected) { EXPECT_LT(length(actual - expected), 1e-6); }

TEST(Geometry, AzimuthTurnsLeftAndElevationRises) {
  expect_near(direction_from(0, 0), kFront);
  expect_near(direction_from(90, 0), kLeft);
  expect_near(direction_from(0, 90), kUp);
  expect_near(cross(kFront, kLeft), kUp);
  EXPECT_NEAR(azimuth_deg(3 * direction_from(-135, 20)), -135, 1e-4);
  EXPECT_NEAR(elevation_deg(3 * direction_from(-135, 20)), 20, 1e-4);
}

TEST(Geometry, SmallAndStraightAnglesAreExact) {
  EXPECT_NEAR(angle_between_deg(kFront, direction_from(0.01f, 0)), 0.01, 1e-6);
  EXPECT_NEAR(angle_between_deg(kUp, -1 * kUp), 180, 1e-4);
}

TEST(Geometry, TheZeroVectorPointsToTheFront) { expect_near(normalized({}), kFront); }

TEST(Quaternion, HeadTurnsLeftLiftsItsNoseAndLowersItsRightEar) {
  expect_near(Quaternion::from_head_angles(90, 0, 0).rotate(kFront), kLeft);
  expect_near(Quaternion::from_head_angles(0, 90, 0).rotate(kFront), kUp);
  expect_near(Quaternion::from_head_angles(0, 0, 90).rotate(kLeft), kUp);
  expect_near(Quaternion::from_head_angles(40, 25, 70).rotate(kFront), direction_from(40, 25));
}

TEST(Quaternion, ComposesFromTheRightAndInverts) {
  const auto a = Quaternion::from_head_angles(40, 25, 70);
  const auto b = Quaternion::from_head_angles(-100, 5, -20);
  expect_near((a * b).rotate(kLeft), a.rotate(b.rotate(kLeft)));
  expect_near(a.inverse().rotate(a.rotate(kUp)), kUp);
}

double textbook_harmonic(int acn, double azimuth_rad, double elevation_rad) {
  const int n = harmonic_degree(acn);
  const int m = std::abs(harmonic_index(acn));
  const double norm =
      (2 * n + 1) * (m == 0 ? 1 : 2) * std::tgamma(n - m + 1) / std::tgamma(n + m + 1);
  return std::sqrt(norm) * std::assoc_legendre(n, m, std::sin(elevation_rad)) *
         (harmonic_index(acn) < 0 ? std::sin(m * azimuth_rad) : std::cos(m * azimuth_rad));
}

TEST(Harmonics, MatchTheClosedForm) {
  std::array<float, kMaxHarmonics> values{};
  for (const Vec3 direction :
       {kFront, kLeft, kUp, direction_from(-130, -35), direction_from(17, 62)}) {
    evaluate_harmonics(kMaxOrder, direction, values);
    for (int acn = 0; acn < kMaxHarmonics; ++acn) {
      const double expected = textbook_harmonic(acn, radians(azimuth_deg(direction)),
                                                radians(elevation_deg(direction)));
      EXPECT_NEAR(values[acn], expected, 1e-5) << acn;
    }
  }
}

TEST(Harmonics, AreOrthonormalOnTheFibonacciSphere) {
  constexpr int kPoints = 2000;
  constexpr int kCount = harmonic_count(4);
  std::array<std::array<float, kCount>, kCount> gram{};
  std::array<float, kCount> values{};
  for (const Vec3 direction : fibonacci_sphere(kPoints)) {
    evaluate_harmonics(4, direction, values);
    for (int i = 0; i < kCount; ++i) {
      for (int j = 0; j < kCount; ++j) gram[i][j] += values[i] * values[j] / kPoints;
    }
  }
  for (int i = 0; i < kCount; ++i) {
    for (int j = 0; j < kCount; ++j) EXPECT_NEAR(gram[i][j], i == j ? 1 : 0, 1e-3);
  }
}

float channel_gain(Convention convention, int channel, Vec3 direction) {
  std::array<float, kMaxHarmonics> values{};
  const auto [acn, to_n3d] = channel_meaning(convention, channel);
  evaluate_harmonics(harmonic_degree(acn), direction, values);
  return values[acn] / to_n3d;
}

TEST(Conventions, FirstOrderChannelsAreTheAxes) {
  const Vec3 source = direction_from(60, 20);
  const std::array ambix = {1.0f, source.y, source.z, source.x};
  const std::array fuma = {std::sqrt(0.5f), source.x, source.y, source.z};
  for (int channel = 0; channel < 4; ++channel) {
    EXPECT_NEAR(channel_gain(Convention::ambix, channel, source), ambix[channel], 1e-6);
    EXPECT_NEAR(channel_gain(Convention::fuma, channel, source), fuma[channel], 1e-6);
    EXPECT_NEAR(channel_gain(Convention::n3d, channel, source),
                ambix[channel] * (channel == 0 ? 1 : std::sqrt(3.0f)), 1e-6);
  }
}

TEST(Conventions, FumaChannelsPeakAtOneAndPairCosineBeforeSine) {
  const auto sphere = fibonacci_sphere(4000);
  for (int channel = 4; channel < harmonic_count(kMaxFumaOrder); ++channel) {
    float peak = 0;
    for (const Vec3 direction : sphere) {
      peak = std::max(peak, channel_gain(Convention::fuma, channel, direction));
    }
    EXPECT_NEAR(peak, 1, 0.005) << channel;

    const int degree = harmonic_degree(channel);
    const int place = channel - degree * degree;
    const int acn = channel_meaning(Convention::fuma, channel).acn;
    EXPECT_EQ(harmonic_degree(acn), degree);
    EXPECT_EQ(harmonic_index(acn), place % 2 == 1 ? (place + 1) / 2 : -place / 2);
  }
}

}  // namespace
}  // namespace bearing
