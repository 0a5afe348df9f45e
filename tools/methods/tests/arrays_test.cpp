#include <gtest/gtest.h>

#include <utility>

#include "codec/array/array_presets.h"
#include "codec/base/error.h"
#include "tools/lab/measure/probes.h"
#include "tools/lab/simulate/scene.h"
#include "tools/load/array_file.h"
#include "tools/methods/separation.h"

namespace bearing {
namespace {

MicrophoneArray parse(std::string json) { return parse_array({"a.json", std::move(json)}); }

std::string refusal(std::string json) {
  try {
    parse(std::move(json));
  } catch (const Error& error) {
    return error.what();
  }
  return "accepted";
}

SampleSource all_at_once(const Audio& audio) {
  return [rest = std::span(audio.samples)]() mutable { return std::exchange(rest, {}); };
}

TEST(ArrayFile, TakesPositionsAnglesAimsAndPatterns) {
  const MicrophoneArray array = parse(R"({"radius": 0.02, "pattern": "cardioid", "capsules": [
      [0, 0, 0.01],
      {"azimuth": 90, "height": -0.03},
      {"position": [0.01, 0, 0], "aim": {"azimuth": 180}, "pattern": 0.25}]})");
  ASSERT_EQ(array.channels(), 3);
  EXPECT_EQ(array.capsules[0].omni, 0.5f);
  EXPECT_LT(length(array.capsules[0].aim - Vec3{0, 0, 1}), 1e-6);
  EXPECT_LT(length(array.capsules[1].position_m - Vec3{0, 0.02f, -0.03f}), 1e-6);
  EXPECT_LT(length(array.capsules[1].aim - Vec3{0, 1, 0}), 1e-6);
  EXPECT_LT(length(array.capsules[2].aim - Vec3{-1, 0, 0}), 1e-6);
  EXPECT_EQ(array.capsules[2].omni, 0.25f);
}

TEST(ArrayFile, VariesAPreset) {
  const Capsule first =
      parse(R"({"preset": "ambeo", "radius": 0.01, "pattern": 0.6, "mounting": "down"})")
          .capsules[0];
  EXPECT_LT(length(first.position_m - 0.01f * normalized({1, -1, -1})), 1e-6);
  EXPECT_EQ(first.omni, 0.6f);
  EXPECT_FLOAT_EQ(parse(R"({"preset": "zylia", "radius": 0.056})").radius_m, 0.056f);
}

TEST(ArrayFile, RefusalsNameTheFileAndTheFault) {
  for (const auto& [json, words] : std::initializer_list<std::pair<const char*, const char*>>{
           {R"({"capsules": [[0, 0, 0]]})", "2 to 128 capsules, not 1"},
           {R"({"capsules": [[22, 0, 0], [0, 0, 0]]})", "22"},
           {R"({"capsules": [[0, 0], [0, 0, 0]]})", "three numbers"},
           {R"({"capsules": [{"azimuth": 0}, {"azimuth": 90}]})", "needs a radius"},
           {R"({"baffle": "sphere", "capsules": []})", "radius"},
           {R"({"baffle": "sphere", "radius": 0.04, "capsules": [[0.04, 0, 0], [0, 0.02, 0]]})",
            "capsule 2 is not on the baffle"},
           {R"({"preset": "em32", "pattern": "cardioid"})", "must be an omni"},
           {R"({"preset": "tetra", "mounting": "left"})", "endfire"},
           {R"({"capsule": []})", "capsules"}}) {
    const std::string message = refusal(json);
    EXPECT_TRUE(message.starts_with("a.json")) << message;
    EXPECT_NE(message.find(words), std::string::npos) << message;
  }
}

class TwoTalkers : public testing::TestWithParam<Separation> {
 protected:
  const MicrophoneArray ring_ = *find_array_preset("ring24");
  const sim::Scene scene_{0.25f,
                          {{.sound = sim::Sound::pink, .place = {60, 0}}, {.place = {240, 0}}}};
};

TEST_P(TwoTalkers, AreFoundAndPartedInTimeAndLevel) {
  const Audio capsules = sim::simulate(scene_, sim::microphones(ring_));
  const std::vector<Vec3> bearings = find_bearings(ring_, all_at_once(capsules));
  ASSERT_EQ(bearings.size(), 2);
  Audio parted{2, {}};
  separate(ring_, all_at_once(capsules), bearings, GetParam(), [&](std::span<const float> samples) {
    parted.samples.insert(parted.samples.end(), samples.begin(), samples.end());
  });
  ASSERT_EQ(parted.frames(), capsules.frames());

  for (int talker = 0; talker < 2; ++talker) {
    sim::Scene alone = scene_;
    alone.sources[1 - talker].level_db = -200;
    const Vec3 place = scene_.sources[talker].place.direction();
    const int found = dot(bearings[0], place) > dot(bearings[1], place) ? 0 : 1;
    EXPECT_LT(angle_between_deg(bearings[found], place), 3);

    const Audio truth = sim::simulate(alone, sim::ambisonics(1)).first_channels(1);
    Audio error{1, parted.channel(found)};
    error.scale(-1);
    error.add(truth);
    EXPECT_LT(band_level_db(error, 0, 300, 4000), band_level_db(truth, 0, 300, 4000) - 15);
  }
}

INSTANTIATE_TEST_SUITE_P(Separation, TwoTalkers,
                         testing::Values(Separation::tikhonov, Separation::focuss, Separation::cs));

}  // namespace
}  // namespace bearing
