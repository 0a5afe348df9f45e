#include <gtest/gtest.h>

#include <cmath>

#include "codec/array/array_presets.h"
#include "codec/array/array_response.h"
#include "codec/base/error.h"

namespace bearing {
namespace {

using Wide = std::complex<double>;

constexpr Wide kJ{0, 1};

std::vector<Complex> respond(const MicrophoneArray& array, Vec3 direction, float hz) {
  ArrayResponse response(array, std::span(&direction, 1));
  const std::span<const Complex> values = response.at(hz);
  return {values.begin(), values.end()};
}

// The incident mode plus the scattered one that cancels its slope, with no identity applied.
template <class Regular, class Singular>
Wide rigid_mode(Regular regular, Singular singular, unsigned n, double x) {
  const auto outgoing = [&](double at) { return Wide(regular(n, at), -singular(n, at)); };
  const Wide slope = outgoing(x + 1e-5) - outgoing(x - 1e-5);
  return std::pow(kJ, n) * (outgoing(x).real() - slope.real() / slope * outgoing(x));
}

TEST(ArrayResponse, RigidSphereMatchesTheScatteringSeries) {
  const MicrophoneArray array = *find_array_preset("em32");
  const Vec3 source = direction_from(20, 10);
  for (const float hz : {100.0f, 3000.0f, 18000.0f}) {
    const std::vector<Complex> values = respond(array, source, hz);
    const double kr = 2 * kPi * hz / kSpeedOfSound * array.radius_m;
    for (int capsule = 0; capsule < array.channels(); ++capsule) {
      const double cosine = dot(normalized(array.capsules[capsule].position_m), source);
      Wide expected = 0;
      for (unsigned n = 0; n < 35; ++n) {
        expected += (2.0 * n + 1) * std::legendre(n, cosine) *
                    rigid_mode(std::sph_bessell, std::sph_neumannl, n, kr);
      }
      EXPECT_LT(std::abs(Wide(values[capsule]) - expected), 0.005) << hz << " Hz, " << capsule;
    }
  }
}

TEST(ArrayResponse, RigidCylinderMatchesTheScatteringSeries) {
  const MicrophoneArray array = *find_array_preset("one-plus-three");
  const double k = 2 * kPi * 9000 / kSpeedOfSound;
  const Vec3 source = direction_from(50, 30);
  const std::vector<Complex> values = respond(array, source, 9000);
  for (int capsule = 1; capsule < 4; ++capsule) {
    const Vec3 position = array.capsules[capsule].position_m;
    Wide expected = 0;
    for (unsigned m = 0; m < 15; ++m) {
      expected += (m == 0 ? 1 : 2) * std::cos(1.0 * m * radians(azimuth_deg(position) - 50)) *
                  rigid_mode(jn, yn, m, k * array.radius_m * std::cos(radians(30)));
    }
    expected *= std::exp(kJ * k * double{position.z * source.z});
    EXPECT_LT(std::abs(Wide(values[capsule]) - expected), 0.001) << capsule;
  }
}

TEST(ArrayResponse, CardioidFacingTheSourceIsEarlyAndOneFacingAwayIsDeaf) {
  const MicrophoneArray array = *find_array_preset("tetra");
  const Vec3 axis = normalized({1, 1, 1});
  const Complex facing = respond(array, axis, 1000)[0];
  EXPECT_NEAR(std::abs(facing), 1, 1e-5);
  EXPECT_NEAR(std::arg(facing), 2 * kPi * 1000 * 0.02 / kSpeedOfSound, 1e-5);
  EXPECT_NEAR(std::abs(respond(array, -1 * axis, 1000)[0]), 0, 1e-5);
}

TEST(ArrayResponse, MeasuredOnesLoseTheirCommonDelayAndGain) {
  constexpr int kTaps = 16;
  std::vector<float> responses(2 * 2 * kTaps);
  responses[0 * kTaps + 6] = responses[1 * kTaps + 10] = 0.1f;  // from the left
  responses[2 * kTaps + 7] = responses[3 * kTaps + 6] = 0.1f;   // from the right
  const MicrophoneArray array =
      measured_array("pair", {{0, 2, 0}, {0, -2, 0}}, 2, 16000, responses, {0, 0, 3, 0});
  const Complex two_early = std::polar(1.0f, 2 * kPi * 1000 * 2 / 16000);
  EXPECT_LT(std::abs(respond(array, direction_from(70, 0), 1000)[0] - two_early), 1e-4);
  EXPECT_LT(std::abs(respond(array, direction_from(-70, 0), 1000)[0] - conj(two_early)), 1e-4);
  EXPECT_EQ(respond(array, {0, 1, 0}, 9000)[0], Complex{});

  EXPECT_THROW(measured_array("silent", {{1, 0, 0}}, 2, 16000, std::vector<float>(8)), Error);
  EXPECT_THROW(measured_array("odd", {{1, 0, 0}}, 2, 16000, std::vector<float>(7, 1)), Error);
}

TEST(ArrayPresets, AreValidAndFiniteFromZeroToNyquist) {
  for (const ArrayPreset& preset : array_presets()) {
    for (const float hz : {0.0f, 24000.0f}) {
      for (const Complex value : respond(*find_array_preset(preset.name), {0, 0, 1}, hz)) {
        EXPECT_LT(std::abs(value), 2.2f) << preset.name;
      }
    }
  }
  EXPECT_FALSE(find_array_preset("em33"));
}

TEST(ArrayPresets, MountingsMoveTheCapsules) {
  const auto corners = [](std::string_view name) {
    const MicrophoneArray array = *find_array_preset(name);
    std::string text;
    for (const Capsule& capsule : array.capsules) {
      const Vec3 at = capsule.position_m;
      EXPECT_LT(angle_between_deg(at, capsule.aim), 0.01f);
      text += {at.x > 0 ? 'F' : 'B', at.y > 0 ? 'L' : 'R', at.z > 0 ? 'U' : 'D', ' '};
    }
    return text;
  };
  EXPECT_EQ(corners("ambeo"), "FLU FRD BLD BRU ");
  EXPECT_EQ(corners("ambeo:down"), "FRD FLU BRU BLD ");
  EXPECT_EQ(corners("ambeo:endfire"), "FLD BRD BLU FRU ");
  EXPECT_EQ(corners("ambeo:endfire-inverted"), "FRU BLU BRD FLD ");
  EXPECT_THROW(find_array_preset("ambeo:sideways"), Error);
  EXPECT_THROW(find_array_preset("one-plus-three:endfire"), Error);
}

}  // namespace
}  // namespace bearing
