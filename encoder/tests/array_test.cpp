#include <gtest/gtest.h>

#include "codec/array/array_presets.h"
#include "codec/dsp/conventions.h"
#include "codec/dsp/stft.h"
#include "encoder/input/array/band_subspace.h"
#include "encoder/input/array/input_models.h"
#include "tools/lab/measure/probes.h"
#include "tools/lab/simulate/random.h"
#include "tools/lab/simulate/scene.h"

namespace bearing {
namespace {

constexpr float kShortSeconds = 0.2f;

MicrophoneArray preset(std::string_view name) { return *find_array_preset(name); }

Audio record(const MicrophoneArray& array, std::vector<sim::Source> sources) {
  return sim::simulate({kShortSeconds, std::move(sources)}, sim::microphones(array));
}

// The model's scene as AmbiX, in time with the input and a hop shorter.
Audio scene_of(InputModel& model, const Audio& input) {
  const Framing framing = model.framing();
  const std::size_t channels = input.channels, harmonics = model.shape().harmonics();
  StftAnalysis analysis(framing.hop, input.channels);
  StftSynthesis synthesis(framing.hop, model.shape().harmonics());
  std::vector spectra(kHopsPerBlock, Spectrum(framing.bins(), input.channels));
  std::vector scene(kHopsPerBlock, Spectrum(framing.bins(), model.shape().harmonics()));
  Audio out = Audio::silence(model.shape().harmonics(), input.frames());
  for (int start = 0; start + framing.block() <= input.frames(); start += framing.block()) {
    for (int hop = 0, at = start; hop < kHopsPerBlock; ++hop, at += framing.hop) {
      analysis.process(std::span(input.samples).subspan(at * channels, framing.hop * channels),
                       spectra[hop]);
    }
    model.to_scene(spectra, scene);
    for (int hop = 0, at = start; hop < kHopsPerBlock; ++hop, at += framing.hop) {
      synthesis.process(scene[hop],
                        std::span(out.samples).subspan(at * harmonics, framing.hop * harmonics));
    }
  }
  for (std::size_t i = 0; i < out.samples.size(); ++i) {
    out.samples[i] /= channel_meaning(Convention::ambix, static_cast<int>(i % harmonics)).to_n3d;
  }
  return out.excerpt(framing.hop, out.frames() - framing.hop);
}

Audio scene_of(const Sensors& sensors, const Audio& input, Analysis analysis = Analysis::greedy,
               Framing framing = Framing::standard()) {
  return scene_of(*make_input_model(sensors, analysis, framing), input);
}

// The level of the error in the front-back dipole, against the true dipole's.
double dipole_error_db(const Audio& scene, const sim::Source& source, float low_hz, float high_hz) {
  const Audio ideal = sim::simulate({kShortSeconds, {source}}, sim::ambisonics(1));
  Audio error = scene.first_channels(4);
  error.scale(-1);
  error.add(ideal);
  return band_level_db(error, 3, low_hz, high_hz) - band_level_db(ideal, 3, low_hz, high_hz);
}

TEST(ComplexMatrix, InverseAndEigenvectorsMeetTheirDefinitions) {
  constexpr int kSize = 19;  // not a whole number of vectors
  sim::Random random(1);
  ComplexMatrix data(3 * kSize, kSize), gram(kSize, kSize), product(kSize, kSize);
  for (int i = 0; i < data.rows() * kSize; ++i) {
    data.all().set(i / kSize, i % kSize, {random.uniform(-1, 1), random.uniform(-1, 1)});
  }
  correlate(data.all(), data.all(), gram.all());
  Complex corner = 0;
  for (int row = 0; row < data.rows(); ++row)
    corner += conj(data.all()(row, 0)) * data.all()(row, 18);
  EXPECT_LT(std::abs(gram.all()(0, 18) - corner), 1e-4);

  ComplexMatrix inverse = gram;
  invert(inverse.all());
  multiply(gram.all(), inverse.all(), product.all());
  for (int i = 0; i < kSize; ++i) product.all().add(i, i, -1);
  EXPECT_LT(energy(product.all()), 1e-8);

  ComplexMatrix vectors = gram;
  std::vector<float> values(kSize);
  eigendecompose(vectors.all(), values);
  EXPECT_TRUE(std::ranges::is_sorted(values, std::greater()));
  copy(vectors.all(), product.all());
  for (int i = 0; i < kSize; ++i) scale_column(product.all(), i, -values[i]);
  multiply_add(gram.all(), vectors.all(), product.all());
  EXPECT_LT(energy(product.all()), 1e-8 * energy(gram.all()));
}

TEST(ArrayInput, EveryPresetPlacesASourceAtItsLevel) {
  const sim::Source source{.sound = sim::Sound::pink, .place = {50, 35}};
  for (const ArrayPreset& each : array_presets()) {
    const MicrophoneArray array = preset(each.name);
    const Audio scene = scene_of(array, record(array, {source}));
    EXPECT_LT(angle_between_deg(intensity_direction(scene), source.place.direction()), 4)
        << each.name;
    EXPECT_NEAR(level_db(scene), source.level_db, 1) << each.name;
  }
}

TEST(ArrayInput, HoldsAboveAliasingWhereLinearEncodingFails) {
  const sim::Source source{.place = {30, 15}};
  for (const char* name : {"tetra", "em32"}) {
    const MicrophoneArray array = preset(name);
    const Audio capsules = record(array, {source});
    const Audio linear = scene_of(array, capsules, Analysis::none);
    EXPECT_LT(dipole_error_db(linear, source, 300, 600), -15) << name;
    EXPECT_GT(dipole_error_db(linear, source, 9000, 14000), -6) << name;
    for (const Framing framing : {Framing::standard(), Framing::low_delay()}) {
      const Audio parametric = scene_of(array, capsules, Analysis::greedy, framing);
      EXPECT_LT(dipole_error_db(parametric, source, 9000, 14000), -12) << name;
    }
  }
}

TEST(ArrayInput, DiffuseFieldKeepsItsLevelAboveAliasing) {
  const sim::Source field{.diffuse = true};
  const Audio ideal = sim::simulate({kShortSeconds, {field}}, sim::ambisonics(1));
  for (const char* name : {"tetra", "zylia"}) {
    const Audio scene = scene_of(preset(name), record(preset(name), {field}));
    EXPECT_NEAR(band_level_db(scene, 0, 8000, 16000), band_level_db(ideal, 0, 8000, 16000), 1.5)
        << name;
  }
}

TEST(ArrayInput, CapsuleNoiseComesNearTheLimitAndStaysWithinIt) {
  for (const auto& [name, limit_db] : {std::pair("zylia", kMaxNoiseBoostDb),
                                       {"one-plus-three", kMaxNoiseBoostDb},
                                       {"respeaker", kMaxBoardNoiseBoostDb}}) {
    const MicrophoneArray array = preset(name);
    Audio noise = Audio::silence(array.channels(), kSampleRate / 2);
    sim::Random random(2);
    for (float& sample : noise.samples) sample = random.uniform(-0.01f, 0.01f);
    const double noise_db = level_db(noise) + 10 * std::log10(2.0 / kSampleRate);  // in one hertz
    const Audio scene = scene_of(array, noise);
    double highest = -100;
    for (int acn = 0; acn < scene.channels; ++acn) {
      const double n3d_db = 20 * std::log10(channel_meaning(Convention::ambix, acn).to_n3d);
      for (const float hz : {50.0f, 200.0f, 800.0f}) {
        const double density_db = band_level_db(scene, acn, hz, 4 * hz) - 10 * std::log10(3 * hz);
        highest = std::max(highest, density_db + n3d_db - noise_db);
      }
    }
    EXPECT_LT(highest, limit_db + 0.5) << name;  // the margin is for so short a sample of noise
    EXPECT_GT(highest, limit_db - 4) << name;
  }
}

// How far a source moves when each capsule is 1 dB and 1 mm off.
float mismatch_error_deg(const char* name, sim::Sound sound, sim::Random& random) {
  const MicrophoneArray nominal = preset(name);
  MicrophoneArray real = nominal;
  for (Capsule& capsule : real.capsules) {
    capsule.position_m = capsule.position_m +
                         0.001f * normalized({random.normal(), random.normal(), random.normal()});
  }
  const sim::Source source{.sound = sound, .place = {random.uniform(-80, 80), 30}};
  Audio capsules = record(real, {source});
  for (int channel = 0; channel < capsules.channels; ++channel) {
    const float gain = random.chance(0.5f) ? 1.122f : 1 / 1.122f;
    for (int frame = 0; frame < capsules.frames(); ++frame) capsules.at(frame, channel) *= gain;
  }
  const Vec3 heard = intensity_direction(scene_of(nominal, capsules));
  return angle_between_deg(heard, source.place.direction());
}

TEST(ArrayInput, ErrorsOfOneDecibelAndOneMillimetreHardlyMoveASource) {
  sim::Random random(3);
  for (const char* name : {"tetra", "h3-vr", "em32", "zylia", "respeaker", "uma8", "uma16"}) {
    EXPECT_LT(mismatch_error_deg(name, sim::Source().sound, random), 10) << name;
  }
}

TEST(ArrayInput, MismatchedBoardsPlaceTheBassToo) {
  sim::Random random(4);
  for (int trial = 0; trial < 6; ++trial) {
    for (const char* name : {"respeaker", "uma8"}) {
      EXPECT_LT(mismatch_error_deg(name, sim::Sound::pink, random), 5.5) << name;
    }
  }
}

// A power of two scales floats exactly, so any difference would be a threshold's.
TEST(ArrayInput, TheSceneDoesNotDependOnTheLevel) {
  for (const char* name : {"tetra", "uma8"}) {
    const Audio capsules = record(preset(name), {{.place = {70, 10}}, {.diffuse = true}});
    for (const Analysis analysis : {Analysis::greedy, Analysis::music, Analysis::mpdr}) {
      const Audio usual = scene_of(preset(name), capsules, analysis);
      for (const float gain : {0x1p-20f, 0x1p10f}) {
        Audio scaled = capsules;
        scaled.scale(gain);
        Audio error = scene_of(preset(name), scaled, analysis);
        error.scale(-1 / gain);
        error.add(usual);
        EXPECT_LT(level_db(error), level_db(usual) - 60) << name << " " << gain;
      }
    }
  }
}

TEST(ArrayInput, AmbiguousArraysChooseTheStatedSide) {
  const auto heard = [](const MicrophoneArray& array, sim::Place place) {
    return intensity_direction(scene_of(array, record(array, {{.place = place}})));
  };
  EXPECT_LT(angle_between_deg(heard(preset("uma8"), {100, -40}), direction_from(100, 40)), 5);
  EXPECT_LT(angle_between_deg(heard(preset("uma16"), {150, -20}), direction_from(30, -20)), 5);
  const MicrophoneArray line{"line", {{{0, -0.04f, 0}}, {{0, 0, 0}}, {{0, 0.03f, 0}}}};
  EXPECT_LT(angle_between_deg(heard(line, {140, 0}), direction_from(40, 0)), 5);
}

TEST(ArrayInput, SilenceStaysSilentAndHasNoSources) {
  for (const Analysis analysis : {Analysis::greedy, Analysis::music, Analysis::mpdr}) {
    const auto model = make_input_model(preset("tetra"), analysis, Framing::standard());
    EXPECT_EQ(peak(scene_of(*model, Audio::silence(4, 4000))), 0);
    EXPECT_EQ(model->directions() == nullptr, analysis == Analysis::greedy);
    if (const BlockDirections* bands = model->directions()) {
      EXPECT_EQ((*bands)[5].count, 0);
    }
  }
}

TEST(ArrayInput, MusicAndMpdrNameTwoSourcesInAmbisonicsAndOnASphere) {
  const sim::Scene scene{0.4f, {{.place = {70, 10}}, {.place = {-100, 30}}}};
  const MicrophoneArray zylia = preset("zylia");
  for (const auto& [sensors, receiver] :
       {std::pair(Sensors(SceneShape::full(3)), sim::ambisonics(3)),
        std::pair(Sensors(zylia), sim::microphones(zylia))}) {
    const Audio input = sim::simulate(scene, receiver);
    for (const Analysis analysis : {Analysis::music, Analysis::mpdr}) {
      const auto model = make_input_model(sensors, analysis, Framing::standard(), 2);
      scene_of(*model, input);
      const BandDirections& band = (*model->directions())[7];
      ASSERT_EQ(band.count, 2);
      for (const sim::Source& source : scene.sources) {
        EXPECT_LT(std::min(angle_between_deg(band.directions[0], source.place.direction()),
                           angle_between_deg(band.directions[1], source.place.direction())),
                  6);
      }
    }
  }
}

TEST(ArrayInput, AmbisonicsPassesThroughAnAnalysisUnchanged) {
  const Audio input =
      sim::simulate({kShortSeconds, {{.place = {70, 10}}, {.diffuse = true}}}, sim::ambisonics(2));
  const Audio plain = scene_of(SceneShape::full(2), input, Analysis::none);
  const Audio analysed = scene_of(SceneShape::full(2), input, Analysis::music);
  EXPECT_NEAR(band_level_db(analysed, 6, 100, 19000), band_level_db(plain, 6, 100, 19000), 0.01);
}

TEST(BandSubspace, CountsAndDiffusenessFollowTheEigenvalues) {
  EXPECT_EQ(sorte_count(std::array{9.0f, 7.0f, 4.0f, 1.2f, 1.1f, 1.05f, 0.9f, 0.88f}), 3);
  EXPECT_EQ(sorte_count(std::array{9.0f, 1.3f, 1.2f, 1.15f, 1.0f, 0.98f, 0.9f}), 1);
  EXPECT_FLOAT_EQ(comedie_diffuseness(std::array{2.0f, 2.0f, 2.0f, 2.0f}), 1);
  EXPECT_FLOAT_EQ(comedie_diffuseness(std::array{5.0f, 1.0f, 1.0f, 1.0f}), 0.5f);
  EXPECT_FLOAT_EQ(comedie_diffuseness(std::array{2.0f, 0.0f, 0.0f, 0.0f}), 0);
}

}  // namespace
}  // namespace bearing
