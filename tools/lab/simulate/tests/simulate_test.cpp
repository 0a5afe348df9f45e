#include <gtest/gtest.h>

#include "codec/array/array_presets.h"
#include "codec/base/error.h"
#include "tools/lab/measure/alignment.h"
#include "tools/lab/measure/probes.h"
#include "tools/lab/simulate/random_scene.h"
#include "tools/lab/simulate/scene_file.h"

namespace bearing::sim {
namespace {

Audio at_ms(const Audio& audio, int start_ms, int length_ms) {
  return audio.excerpt(start_ms * kSampleRate / 1000, length_ms * kSampleRate / 1000);
}

TEST(Sounds, HaveUnitLevelAndFollowTheSeed) {
  for (int i = 0; i < static_cast<int>(Sound::tone); ++i) {
    SCOPED_TRACE(kSoundNames[i]);
    const auto make = [&](int seed) { return Audio{1, synthesize(Sound{i}, 24000, seed)}; };
    EXPECT_NEAR(level_db(make(1)), 0, 0.01);
    EXPECT_EQ(make(1).samples, make(1).samples);
    EXPECT_GT(difference_db(make(1), make(2)), -20);
  }
}

TEST(Sounds, PinkNoiseHasEqualOctaves) {
  const Audio pink{1, synthesize(Sound::pink, 2 * kSampleRate, 1)};
  EXPECT_NEAR(band_level_db(pink, 0, 200, 400), band_level_db(pink, 0, 3200, 6400), 1.5);
}

TEST(Simulate, StillSourceHasItsLevelAndDirection) {
  const Audio audio = simulate({0.2f, {{.place = {60, 20}, .level_db = -26}}}, ambisonics(2));
  EXPECT_EQ(audio.frames(), 9600);
  EXPECT_NEAR(level_db(audio), -26, 0.01);
  EXPECT_LT(angle_between_deg(intensity_direction(audio), direction_from(60, 20)), 0.1);
  EXPECT_NEAR(diffuseness(audio), 0, 1e-4);
}

TEST(Simulate, MovingSourceFollowsItsPathAndFadesWithDistance) {
  const Source source{.sound = Sound::tone, .place = {0, 0, 1}, .end = Place{180, 0, 3}};
  const Audio middle = at_ms(simulate({1, {source}}, ambisonics(1)), 490, 20);
  EXPECT_NEAR(azimuth_deg(intensity_direction(middle)), 90, 0.5);
  EXPECT_NEAR(level_db(middle), -26, 0.1);
  EXPECT_LT(band_level_db(middle, 1, 2000, 24000), -100);
}

TEST(Simulate, DiffuseFieldHasNoDirection) {
  const Audio audio = simulate({0.25f, {{.diffuse = true}}}, ambisonics(1));
  EXPECT_NEAR(level_db(audio), -20, 0.2);
  EXPECT_NEAR(level_db(audio, 2), -24.77, 0.2);
  EXPECT_GT(diffuseness(audio), 0.97);
}

TEST(Simulate, ArrayKeepsTheTimingAndTheCapsulesPatterns) {
  const Scene scene{0.2f, {{.place = {45, 35.26f}}}};
  const Audio capsules = simulate(scene, microphones(find_array_preset("tetra").value()));
  const Audio centre = simulate(scene, ambisonics(0));
  EXPECT_EQ(find_delay(centre, capsules), -3);  // 20 mm nearer
  const auto level = [](const Audio& audio, int c) { return band_level_db(audio, c, 100, 16000); };
  EXPECT_NEAR(level(capsules, 0) - level(centre, 0), 0, 0.1);
  EXPECT_NEAR(level(capsules, 1) - level(centre, 0), -9.54, 0.1);
}

TEST(Simulate, NearEarIsLouder) {
  const Audio audio = simulate({0.2f, {{.place = {90}}}}, ears(HrirSet::default_head()));
  EXPECT_GT(level_db(audio, 0) - level_db(audio, 1), 8);
}

TEST(Room, FirstReflectionComesFromTheFloorOnTime) {
  const Room room{.size_m = {20, 20, 10}, .rt60_s = {0.5f}, .listener_m = {0, 0, -3}};
  const Audio response = reflections(room, {3, 0, 0}, ambisonics(1), 1);
  const Audio floor = response.excerpt(280, 1);  // 5 m by the floor against 3 m straight
  EXPECT_LT(peak(response.excerpt(0, 280)), 1e-5);
  EXPECT_NEAR(elevation_deg(intensity_direction(floor)), -53.13, 0.1);
  EXPECT_NEAR(floor.at(0, 0), 0.6 * std::pow(1e-3, 5 / 343.0 / 0.5), 0.001);
}

TEST(Room, EachOctaveDecaysAtItsOwnRate) {
  const Room room{.rt60_s = {0.8f, 0.8f, 0.8f, 0.8f, 0.8f, 0.4f}};
  const Audio response = reflections(room, {1, 0, 0}, ambisonics(1), 1);
  const auto fall_db = [&](float low_hz, float high_hz) {
    return band_level_db(at_ms(response, 100, 200), 0, low_hz, high_hz) -
           band_level_db(at_ms(response, 300, 200), 0, low_hz, high_hz);
  };
  EXPECT_NEAR(fall_db(100, 1900), 15, 1.5);
  EXPECT_NEAR(fall_db(4500, 20000), 30, 1.5);
}

TEST(Room, ReverberationEqualsDirectSoundAtTheCriticalDistance) {
  const Room room{.size_m = {10, 8, 5}, .rt60_s = {1}};
  const float critical_m = 0.057f * std::sqrt(400.0f);
  const Audio response = reflections(room, {critical_m, 0, 0}, ambisonics(0), 1);
  EXPECT_NEAR(level_db(response) + 10 * std::log10(response.frames()), 0, 1);
}

TEST(Room, RefusesAPathThroughAWall) {
  const Source source{.place = {0, 0, 2.9f}, .end = Place{180, 0, 2.9f}};
  const Room room{.size_m = {8, 4, 3}};
  EXPECT_THROW(simulate({0.1f, {source}, room}, ambisonics(1)), Error);
}

TEST(RandomScene, StaysInsideItsRoom) {
  for (int seed = 0; seed < 500; ++seed) {
    const Scene scene = random_scene(seed, 6);
    for (const Source& source : scene.sources) {
      EXPECT_TRUE(!scene.room || stays_inside(source, *scene.room)) << seed;
    }
  }
}

SceneFile parse(const std::string& json) { return parse_scene({"scene.json", json}, "."); }

TEST(SceneFile, TakesUnitsAndWarnsOfRadians) {
  std::string warnings;
  const auto source = [&](const std::string& keys) {
    const Text text{"scene.json", R"({"sources": [{"sound": "noise", )" + keys + "}]}",
                    [&](const std::string& line) { warnings += line; }};
    return parse_scene(text, ".").scene.sources.at(0);
  };
  const Source with_units = source(
      R"("azimuth_deg": "30 cw", "elevation_deg": "1.571 rad", "distance_m": "150 cm", "start_s": "250 ms")");
  EXPECT_EQ(with_units.place.azimuth_deg, -30);
  EXPECT_EQ(with_units.place.elevation_deg, 90);
  EXPECT_EQ(with_units.place.distance_m, 1.5f);
  EXPECT_EQ(with_units.start_s, 0.25f);
  EXPECT_EQ(warnings, "");
  source(R"("azimuth_deg": 1.57)");
  EXPECT_NE(warnings.find("radians"), std::string::npos);
}

TEST(SceneFile, ReadsARoomAndAMovingSource) {
  const auto [scene, receiver] = parse(R"({"duration_s": 3, "receiver": "array:em32", "seed": 7,
      "room": {"size_m": [7, 6, 3], "rt60_s": 0.5},
      "sources": [{"sound": "piano", "elevation_deg": 20, "end": {"azimuth_deg": 720}}]})");
  EXPECT_EQ(receiver, "array:em32");
  EXPECT_EQ(scene.duration_s, 3);
  EXPECT_EQ(scene.seed, 7U);
  EXPECT_EQ(scene.room.value().rt60_s, std::vector{0.5f});
  EXPECT_EQ(scene.sources.at(0).sound, Sound::piano);
  EXPECT_EQ(scene.sources.at(0).end.value().azimuth_deg, 720);
  EXPECT_EQ(scene.sources.at(0).end.value().elevation_deg, 20);
}

TEST(SceneFile, NamesWhatIsWrong) {
  const std::pair<const char*, const char*> cases[] = {
      {R"({"sources": [{"sound": "pianno"}]})", "piano"},
      {R"({"sources": [{"azimuth_deg": 3}]})", "either 'sound' or 'file'"},
      {R"({"sources": [{"file": "missing.wav"}]})", "missing.wav"},
      {R"({"sources": [], "duration_s": 1e9})", "duration_s"},
      {R"({"sources": [], "room": {"size_m": [3, 3], "rt60_s": 1}})", "three numbers"},
      {R"({"sources": [], "room": {"size_m": [3, 3, 3], "rt60_s": []}})", "one to eight"},
      {R"({"room": {"size_m": [3, 3, 3], "rt60_s": 1},
           "sources": [{"sound": "tone", "distance_m": 5}]})",
       "line 2"}};
  for (const auto& [json, words] : cases) {
    try {
      parse(json);
      ADD_FAILURE() << json;
    } catch (const Error& error) {
      EXPECT_NE(std::string(error.what()).find(words), std::string::npos) << error.what();
    }
  }
}

}  // namespace
}  // namespace bearing::sim
