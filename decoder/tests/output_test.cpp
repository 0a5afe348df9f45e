#include <gtest/gtest.h>

#include <numeric>
#include <random>
#include <thread>

#include "codec/array/array_presets.h"
#include "codec/array/array_response.h"
#include "codec/base/error.h"
#include "codec/dsp/optimal_mixing.h"
#include "decoder/outputs/ambisonic_output.h"
#include "decoder/outputs/binaural_output.h"
#include "decoder/outputs/head_file.h"
#include "decoder/outputs/loudspeaker_output.h"
#include "decoder/outputs/microphone_output.h"
#include "decoder/outputs/pressure_matching.h"
#include "decoder/render/controls.h"
#include "decoder/render/renderer.h"

namespace bearing {
namespace {

using Values = std::vector<Complex>;

constexpr Framing kFraming = Framing::standard();

int bin_of(int hz) { return hz * 2 * kFraming.hop / kSampleRate; }
float decibels(float power) { return 10 * std::log10(power); }

float power(const Values& values) {
  return std::accumulate(values.begin(), values.end(), 0.0f,
                         [](float sum, Complex value) { return sum + std::norm(value); });
}

float distance(Values a, const Values& b) {
  for (std::size_t i = 0; i < a.size(); ++i) a[i] -= b[i];
  return std::sqrt(power(a));
}

Values response(const Output& output, Vec3 direction, int hz = 1000) {
  Values values(output.channels());
  output.respond(direction, kFraming, {bin_of(hz), bin_of(hz) + 1}, values);
  return values;
}

// By how many milliseconds the first channel leads the second.
float lead_ms(const Values& pair, int hz) {
  return std::arg(pair[0] * std::conj(pair[1])) / (2 * kPi * static_cast<float>(hz)) * 1000;
}

// Renders one bin of a unit plane wave, split between a source and the bed.
class Probe {
 public:
  Probe(std::shared_ptr<const Output> output, int order, const Pose& pose = {},
        const Edit& edit = {})
      : config_{.scene = SceneShape::full(order), .framing = kFraming},
        renderer_(config_, std::move(output)),
        frame_(config_),
        out_(kFraming.bins(), renderer_.channels()) {
    renderer_.set_listener(pose, edit);
  }

  Values play(Vec3 direction, float in_bed, int hz = 1000) {
    std::array<float, kMaxHarmonics> harmonics{};
    evaluate_harmonics(config_.scene.order, direction, harmonics);
    for (int acn = 0; acn < frame_.bed.channels(); ++acn) {
      frame_.bed.set(bin_of(hz), acn, in_bed * harmonics[acn]);
    }
    frame_.sources.set(bin_of(hz), 0, 1 - in_bed);
    for (int band = 0; band < kBands; ++band) {
      const bool holds = hz >= kBandEdgesHz[band] && hz < kBandEdgesHz[band + 1];
      frame_.bands[band] = {holds ? 1 : 0, {direction}, {in_bed > 0}};
    }
    renderer_.render(frame_, out_);
    Values values(renderer_.channels());
    for (int i = 0; i < std::ssize(values); ++i) values[i] = out_.at(bin_of(hz), i);
    return values;
  }

 private:
  StreamConfig config_;
  Renderer renderer_;
  SceneFrame frame_;
  Spectrum out_;
};

Layout layout_of(const std::vector<std::pair<float, float>>& angles) {
  Layout layout;
  for (const auto& [azimuth, elevation] : angles) {
    layout.loudspeakers.push_back({layout.channels(), direction_from(azimuth, elevation)});
  }
  return layout;
}

const std::shared_ptr<const BinauralOutput>& headphones() {
  static const auto output = std::make_shared<const BinauralOutput>(HrirSet::default_head());
  return output;
}

TEST(Ambisonics, TurnsSourcesAndBedExactly) {
  const Pose pose{Quaternion::from_head_angles(70, -25, 40)};
  const Vec3 source = direction_from(-130, 35);
  for (const auto& [order, convention] :
       {std::pair(7, Convention::ambix), {4, Convention::n3d}, {3, Convention::fuma}}) {
    const auto output = std::make_shared<AmbisonicOutput>(order, convention);
    const Values wanted = response(*output, pose.orientation.inverse().rotate(source));
    Probe probe(output, order, pose);
    EXPECT_LT(distance(probe.play(source, 0), wanted), 1e-4) << order;
    EXPECT_LT(distance(probe.play(source, 1), wanted), 1e-4) << order;
  }
}

TEST(Ambisonics, SourcesFillDegreesThatTheBedLacks) {
  const auto output = std::make_shared<AmbisonicOutput>(3);
  Probe probe(output, 1);
  EXPECT_NEAR(power(probe.play({0, 1, 0}, 0)), 4, 1e-4);
  EXPECT_NEAR(power(probe.play({0, 1, 0}, 1)), 2, 1e-4);
}

TEST(Listener, WalkingChangesDirectionAndLevel) {
  const auto output = std::make_shared<AmbisonicOutput>(1);
  Probe probe(output, 5, {.position_m = {1, 1, 0}}, {.source_distance_m = 2});
  const float gain = std::sqrt(2.0f);
  const Values wanted = {gain, -1, 0, 1};  // from 45 degrees to the right
  EXPECT_LT(distance(probe.play({1, 0, 0}, 0), wanted), 1e-4);
  EXPECT_LT(distance(probe.play({1, 0, 0}, 1), wanted), 0.3);

  Probe on_the_source(output, 1, {.position_m = {2, 0, 0}});
  EXPECT_NEAR(on_the_source.play({1, 0, 0}, 0)[0].real(), 4, 1e-4);
}

TEST(Listener, AConeStaysWithTheScene) {
  const Edit edit{.cone_count = 1, .cones = {Cone{direction_from(60, 0), 40, 0}}};
  Probe probe(std::make_shared<AmbisonicOutput>(4, Convention::n3d), 4,
              {Quaternion::from_head_angles(120, 0, 0)}, edit);
  const auto level_db = [&](float azimuth_deg, float in_bed) {
    return decibels(power(probe.play(direction_from(azimuth_deg, 0), in_bed)) / harmonic_count(4));
  };
  EXPECT_LT(level_db(95, 0), -100);
  EXPECT_LT(level_db(60, 1), -10);
  EXPECT_NEAR(level_db(-60, 0), 0, 1e-3);
  EXPECT_NEAR(level_db(-60, 1), 0, 1);
}

TEST(Listener, BalanceActsOnEachBand) {
  Edit edit;
  edit.balance[0] = 0.75f;
  edit.balance[kBands - 1] = -1;
  Probe probe(std::make_shared<MonoOutput>(), 1, {}, edit);
  EXPECT_NEAR(probe.play({1, 0, 0}, 0.5f, 100)[0].real(), 0.5 + 0.125, 1e-4);
  EXPECT_NEAR(probe.play({1, 0, 0}, 0.5f, 1000)[0].real(), 1, 1e-4);
  EXPECT_NEAR(probe.play({1, 0, 0}, 0.25f, 15000)[0].real(), 0.25, 1e-4);
}

TEST(Listener, ABadPoseBecomesTheDefault) {
  EXPECT_EQ(sanitized({{0, 0, 0, 0}, {NAN, 0, 0}}), Pose{});
  EXPECT_EQ(sanitized({{INFINITY, 0, 0, 0}}), Pose{});
  EXPECT_EQ(sanitized({{2, 0, 0, 0}}), Pose{});
}

TEST(Controls, PosesArriveWholeAndInOrder) {
  constexpr int kLast = 20000;
  Controls controls;
  std::jthread tracker([&] {
    for (int i = 1; i <= kLast; ++i) controls.set_pose({{}, static_cast<float>(i) * Vec3{1, 1, 1}});
  });
  for (float seen = 0; seen < kLast; std::this_thread::yield()) {
    const Vec3 position = controls.pose().position_m;
    ASSERT_TRUE(position.x >= seen && position.y == position.x && position.z == position.x);
    seen = position.x;
  }
}

TEST(Loudspeakers, EachPlaysItsOwnDirectionAlone) {
  for (const std::string& name : standard_layout_names()) {
    const Layout layout = *standard_layout(name);
    const LoudspeakerOutput output(layout);
    for (const Loudspeaker& speaker : layout.loudspeakers) {
      EXPECT_NEAR(response(output, speaker.direction)[speaker.channel].real(), 1, 1e-4) << name;
    }
  }
}

TEST(Loudspeakers, SymmetricLayoutsPanSymmetrically) {
  const auto mirrored = [](Vec3 v) { return Vec3{v.x, -v.y, v.z}; };
  for (const std::string& name : standard_layout_names()) {
    const Layout layout = *standard_layout(name);
    Probe probe(std::make_shared<LoudspeakerOutput>(layout), 3);
    for (const Vec3 direction : fibonacci_sphere(60)) {
      const Values here = probe.play(direction, 0.5f),
                   there = probe.play(mirrored(direction), 0.5f);
      for (const Loudspeaker& a : layout.loudspeakers) {
        const Loudspeaker& b = *std::ranges::max_element(layout.loudspeakers, {}, [&](auto other) {
          return dot(other.direction, mirrored(a.direction));
        });
        ASSERT_NEAR(here[a.channel].real(), there[b.channel].real(), 1e-3) << name;
      }
    }
  }
}

TEST(Loudspeakers, NoLayoutLosesADirection) {
  const std::vector<Layout> layouts = {
      *standard_layout("stereo"),
      *standard_layout("5.1"),
      *standard_layout("7.1.4"),
      layout_of({{20, 0}}),
      layout_of({{20, 0}, {20, 0}, {-20, 0}}),
      layout_of({{90, 0}, {-90, 0}}),
      layout_of({{0, 90}, {0, -90}}),
      layout_of({{0, 40}, {0, -40}}),
      layout_of({{0, 0}, {0, 60}, {180, 30}, {0, -50}}),                // one upright plane
      layout_of({{0, 1}, {72, -2}, {144, 0.5f}, {216, 2}, {288, -1}}),  // a surveyed ring
      layout_of({{0, 40}, {120, 40}, {240, 40}}),                       // a ceiling
      layout_of({{-80, 0}, {-40, 0}, {0, 0}, {40, 0}, {80, 0}, {30, 60}, {-30, 60}}),  // a stage
  };
  for (const Layout& layout : layouts) {
    Probe probe(std::make_shared<LoudspeakerOutput>(layout), 3);
    for (const Vec3 direction : fibonacci_sphere(100)) {
      ASSERT_NEAR(power(probe.play(direction, 0)), 1, 1e-4) << &layout - layouts.data();
      ASSERT_NEAR(decibels(power(probe.play(direction, 1))), 0, 1.5) << &layout - layouts.data();
    }
  }
}

// Rows, rings, walls and clusters, of any size and at any slant, as drawn and as surveyed.
TEST(Loudspeakers, AnyLayoutInARoomPlaysEveryDirection) {
  std::mt19937 random(1);
  const auto uniform = [&] { return static_cast<float>(random() % 2001) / 1000 - 1; };
  const auto vector = [&](float size) { return size * Vec3{uniform(), uniform(), uniform()}; };
  for (int trial = 0; trial < 1200; ++trial) {
    const int count = 1 + static_cast<int>(random() % (trial % 7 == 0 ? 200 : 8));
    const float size_m = std::pow(10.0f, uniform() - 0.3f);
    const float slip_m = std::array{0.0f, 0.001f, 0.03f}[trial % 3];
    const bool level = trial % 5 < 2;
    const Vec3 centre = trial % 11 < 3 ? Vec3{} : vector(3);
    const Vec3 a = level ? Vec3{0, size_m, 0} : vector(size_m);
    const Vec3 b = level ? Vec3{size_m, 0, 0} : vector(size_m);
    Layout layout;
    for (int i = 0; i < count; ++i) {
      const float along = static_cast<float>(i) / static_cast<float>(count);
      const Vec3 place = std::array{(8 * along - 4) * a,
                                    std::cos(2 * kPi * along) * a + std::sin(2 * kPi * along) * b,
                                    static_cast<float>(i % 4) * a + static_cast<float>(i >> 2) * b,
                                    vector(size_m)}[trial % 4];
      layout.loudspeakers.push_back({i, normalized(centre + place + vector(slip_m))});
    }
    const LoudspeakerOutput output(layout);
    for (const Vec3 direction : fibonacci_sphere(40)) {
      ASSERT_NEAR(power(response(output, direction)), 1, 1e-4) << trial;
    }
    for (const Loudspeaker& speaker : layout.loudspeakers) {
      const Values gains = response(output, speaker.direction);
      Vec3 energy;
      for (int i = 0; i < count; ++i) {
        energy = energy + std::norm(gains[i]) * layout.loudspeakers[i].direction;
      }
      ASSERT_LT(angle_between_deg(energy, speaker.direction), 1.5) << trial;
    }
  }
}

TEST(Loudspeakers, ANearerOneIsQuieterAndLater) {
  Layout layout = layout_of({{30, 0}, {-30, 0}});
  layout.loudspeakers[1].distance_m = 1 + kSpeedOfSound / 100;
  const LoudspeakerOutput output(layout);
  EXPECT_EQ(output.delay_samples(0), kSampleRate / 100);
  EXPECT_EQ(output.delay_samples(1), 0);
  const Values gains = response(output, {1, 0, 0});
  EXPECT_NEAR(gains[1].real() / gains[0].real(), layout.farthest_m(), 1e-3);
}

TEST(Microphones, PairsHaveTheirTextbookDifferences) {
  struct Case {
    const char* name;
    float azimuth_deg, level_db, lead_ms;
  };
  for (const Case& c : {Case{"xy", 45, 6.02f, 0},
                        {"xy", 90, 15.31f, 0},
                        {"blumlein", 30, 11.44f, 0},
                        {"ortf", 30, 4.86f, 0.248f},
                        {"ortf", 90, 20.05f, 0.496f},
                        {"ab", 30, 0, 0.729f},
                        {"ab", 90, 0, 1.458f}}) {
    Probe probe(std::make_shared<MicrophoneOutput>(*StereoPair::named(c.name)), 4);
    for (const float in_bed : {0.0f, 1.0f}) {
      const Values pair = probe.play(direction_from(c.azimuth_deg, 0), in_bed, 200);
      EXPECT_NEAR(decibels(std::norm(pair[0]) / std::norm(pair[1])), c.level_db, 0.1) << c.name;
      EXPECT_NEAR(lead_ms(pair, 200), c.lead_ms, 0.005) << c.name;
    }
  }
}

TEST(Microphones, TheRingFitIsExactOnTheHorizonAtLowFrequencies) {
  const auto output =
      std::make_shared<MicrophoneOutput>(*StereoPair::named("ortf"), MicrophoneOutput::Bed::ring);
  const Vec3 direction = direction_from(110, 0);
  EXPECT_LT(distance(Probe(output, 3).play(direction, 1, 300), response(*output, direction, 300)),
            0.01);
}

TEST(Microphones, UhjHasItsPublishedValues) {
  Probe probe(std::make_shared<UhjOutput>(), 1);
  for (const float in_bed : {0.0f, 1.0f}) {
    const Values front = probe.play({1, 0, 0}, in_bed), left = probe.play({0, 1, 0}, in_bed);
    EXPECT_NEAR(std::abs(front[0]), 0.630, 1e-3);
    EXPECT_NEAR(degrees(std::arg(front[0] / front[1])), 35, 0.1);
    EXPECT_NEAR(std::abs(left[0]), 0.949, 1e-3);
    EXPECT_NEAR(std::abs(left[1]), 0.171, 1e-3);
  }
}

TEST(Microphones, AnArrayHearsWhatItsModelSays) {
  const MicrophoneArray array = *find_array_preset("zylia");
  const MicrophoneOutput output(array);
  const Vec3 direction = direction_from(-70, 25);
  ArrayResponse model(array, {&direction, 1});
  for (const int hz : {100, 1150, 7900}) {
    const std::span exact = model.at(static_cast<float>(hz));
    const Values wanted(exact.begin(), exact.end());
    EXPECT_LT(distance(response(output, direction, hz), wanted), 0.03 * std::sqrt(power(wanted)));
  }
}

// Ears 0.7 ms apart that hear only delays, which are all in Data.Delay.
Sofa ring_of_delays(int step_deg) {
  Sofa sofa;
  sofa.convention = "SimpleFreeFieldHRIR";
  sofa.receivers = 2;
  sofa.taps = 4;
  sofa.rate_hz = 96000;
  for (int azimuth = 0; azimuth < 360; azimuth += step_deg, ++sofa.measurements) {
    const float lead = 0.00035f * sofa.rate_hz * direction_from(static_cast<float>(azimuth), 0).y;
    sofa.positions.insert(sofa.positions.end(), {static_cast<float>(azimuth), 0, 1});
    sofa.responses.insert(sofa.responses.end(), {0, 0.1f, 0, 0, 0, 0.1f, 0, 0});
    sofa.delays.insert(sofa.delays.end(), {100 - lead, 100 + lead});
  }
  return sofa;
}

TEST(Head, ASparseRingKeepsTheTimeDifferenceAndDoesNotComb) {
  const BinauralOutput output{HrirSet(ring_of_delays(60))};
  for (const Vec3 direction : fibonacci_sphere(50)) {
    EXPECT_NEAR(lead_ms(response(output, direction, 500), 500), 0.7 * direction.y, 0.005);
    for (int hz = 100; hz < 20000; hz += 350) {
      ASSERT_NEAR(power(response(output, direction, hz)), 2, 0.01) << hz;
    }
  }
  EXPECT_LT(distance(response(output, {1, 0, 0}, 9000), {1, 1}), 0.01);
}

// The built-in head, measured again in some directions.
Sofa measured_head(const std::vector<Vec3>& directions) {
  const HrirSet head = HrirSet::default_head();
  Sofa sofa{"SimpleFreeFieldHRIR", 0, 2, HrirSet::kTaps, kSampleRate, {}, {}, {}, true};
  for (const Vec3 direction : directions) {
    sofa.positions.insert(sofa.positions.end(), {direction.x, direction.y, direction.z});
    for (const auto& taps : head.impulse_responses(direction)) {
      sofa.responses.insert(sofa.responses.end(), taps.begin(), taps.end());
    }
    ++sofa.measurements;
  }
  return sofa;
}

TEST(HeadFile, SoundsLikeItsSofaFile) {
  for (const int directions : {50, 1500}) {
    const Sofa sofa = measured_head(fibonacci_sphere(directions));
    const std::vector<uint8_t> file = write_head_file(sofa);
    const BinauralOutput whole{HrirSet(sofa)}, packed{read_head_file(file)};
    EXPECT_LT(file.size(), 800'000);
    float error = 0, signal = 0;
    for (int hz = 100; hz < 8000; hz += 500) {
      for (const Vec3 direction : fibonacci_sphere(77)) {
        // Apart from a phase that both ears share: measurements jitter in time, and it is no cue.
        const Values wanted = response(whole, direction, hz), got = response(packed, direction, hz);
        const Complex match = wanted[0] * std::conj(got[0]) + wanted[1] * std::conj(got[1]);
        error += power(wanted) + power(got) - 2 * std::abs(match);
        signal += power(wanted);
      }
    }
    EXPECT_LT(decibels(error / signal), -25) << directions;
  }
}

TEST(HeadFile, DamageGivesARefusalOrFiniteResponses) {
  const std::vector<uint8_t> file = write_head_file(measured_head(fibonacci_sphere(6)));
  EXPECT_THROW(read_head_file(Bytes(file).first(file.size() - 1)), Error);
  int refused = 0;
  for (std::size_t at = 0; at < file.size(); at = at == 20 ? file.size() - 100 : at + 1) {
    for (const int flip : {1, 128}) {
      std::vector<uint8_t> damaged = file;
      damaged[at] ^= flip;
      try {
        const BinauralOutput head(read_head_file(damaged));
        for (const Vec3 direction : fibonacci_sphere(20)) {
          ASSERT_TRUE(std::isfinite(power(response(head, direction, 1000)))) << at;
        }
      } catch (const Error&) {
        ++refused;
      }
    }
  }
  EXPECT_GT(refused, 100);
}

TEST(Loudspeakers, StereoWithoutAHullIsTheSame) {
  const LoudspeakerOutput meshed(*standard_layout("stereo")), plain = LoudspeakerOutput::stereo();
  for (const Vec3 direction : fibonacci_sphere(200)) {
    EXPECT_LT(distance(response(plain, direction, 1000), response(meshed, direction, 1000)), 1e-5);
  }
}

TEST(Head, AThinnedSetStillGivesTheMeasuredCues) {
  const BinauralOutput sparse{HrirSet(measured_head(fibonacci_sphere(125)))};
  float error_db = 0;
  int count = 0;
  for (int azimuth = 0; azimuth < 360; azimuth += 10) {
    const Vec3 direction = direction_from(static_cast<float>(azimuth), 0);
    EXPECT_NEAR(lead_ms(response(sparse, direction, 500), 500),
                lead_ms(response(*headphones(), direction, 500), 500), 0.05);
    for (int hz = 500; hz <= 8000; hz += 500, ++count) {
      error_db += std::abs(decibels(power(response(sparse, direction, hz)) /
                                    power(response(*headphones(), direction, hz))));
    }
  }
  EXPECT_LT(error_db / static_cast<float>(count), 1);
}

TEST(Head, TheBedHasTheDiffuseCovarianceOfTheHead) {
  Probe probe(headphones(), 2);
  for (const int hz : {200, 600, 2000, 7000}) {
    Values wanted(3), got(3);
    const auto add = [](Values& sums, const Values& ears) {
      sums = {sums[0] + std::norm(ears[0]), sums[1] + std::norm(ears[1]),
              sums[2] + ears[0] * std::conj(ears[1])};
    };
    for (const Vec3 direction : fibonacci_sphere(1000)) {
      add(wanted, response(*headphones(), direction, hz));
      add(got, probe.play(direction, 1, hz));
    }
    // In the treble the fit's 288 directions sample the ears' product only to about 1 / sqrt(288).
    EXPECT_LT(distance(got, wanted), (hz < 5000 ? 0.05 : 0.1) * wanted[0].real()) << hz;
    EXPECT_NEAR(decibels(wanted[0].real() / 1000), 0, 1) << hz;
  }
}

TEST(Head, AWaveSplitBetweenSourceAndBedDoesNotComb) {
  Probe probe(headphones(), 3);
  const Vec3 direction = direction_from(70, 10);
  for (int hz = 500; hz < 16000; hz += 250) {
    const float apart = std::sqrt(power(probe.play(direction, 0, hz))) +
                        std::sqrt(power(probe.play(direction, 1, hz)));
    EXPECT_GT(2 * std::sqrt(power(probe.play(direction, 0.5f, hz))), 0.9 * apart) << hz;
  }
}

TEST(Head, ASetThatCannotServeIsRefusedInWords) {
  const auto refusal = [](const auto& spoil) -> std::string {
    Sofa sofa = ring_of_delays(30);
    spoil(sofa);
    try {
      const HrirSet head(sofa);
    } catch (const Error& error) {
      return error.what();
    }
    return "";
  };
  const auto says = [](const std::string& message, const char* words) {
    return message.find(words) != std::string::npos;
  };
  EXPECT_PRED2(says, refusal([](Sofa& s) { s.responses.pop_back(); }), "damaged");
  EXPECT_PRED2(says, refusal([](Sofa& s) { s.responses[5] = NAN; }), "not finite");
  EXPECT_PRED2(says, refusal([](Sofa& s) { s.rate_hz = 0; }), "sampling rate");
  EXPECT_PRED2(says, refusal([](Sofa& s) { s.delays[6] = 5000; }), "delays");
  EXPECT_PRED2(says, refusal([](Sofa& s) { std::ranges::fill(s.responses, 0); }), "silent");
  EXPECT_PRED2(says, refusal([](Sofa& s) { std::ranges::fill(s.positions, 1); }), "directions");
}

TEST(PressureMatching, MakesAPlaneWaveInTheZone) {
  Layout ring;
  for (int i = 0; i < 32; ++i) {
    ring.loudspeakers.push_back({i, direction_from(11.25f * static_cast<float>(i), 0), 1});
  }
  const PressureMatchingOutput output(ring, {});
  EXPECT_NEAR(output.aliasing_hz(), 875, 1);
  const Vec3 direction = direction_from(40, 0);
  const float wavenumber = 2 * kPi * 600 / kSpeedOfSound;
  const Values drive = response(output, direction, 600);
  for (const Vec3 point : {Vec3{}, {0.2f, 0, 0}, {-0.1f, 0.2f, 0}}) {
    Complex pressure;
    for (const Loudspeaker& speaker : ring.loudspeakers) {
      const float path_m = length(speaker.direction - point);
      pressure += drive[speaker.channel] * std::polar(1 / path_m, wavenumber * (1 - path_m));
    }
    EXPECT_LT(std::abs(pressure - std::polar(1.0f, wavenumber * dot(direction, point))), 0.18);
  }
  EXPECT_LT(
      distance(response(output, direction, 3000), response(LoudspeakerOutput(ring), direction)),
      1e-4);
}

// a c a^H, for 2 by 2 matrices.
Values sandwich(std::span<const Complex> a, const Values& c) {
  Values result(4);
  for (int i = 0; i < 16; ++i) {
    const int row = i / 8, column = i / 4 % 2, j = i / 2 % 2, k = i % 2;
    result[2 * row + column] += a[2 * row + j] * c[2 * j + k] * std::conj(a[2 * column + k]);
  }
  return result;
}

TEST(OptimalMixing, DecorrelatesOnlyWhatMixingCannotReach) {
  const Values wanted = {2, {0.3f, 0.4f}, {0.3f, -0.4f}, 1};
  OptimalMixing solver(2);
  for (const float coherence : {0.5f, 1.0f}) {
    const Values given = {1, coherence, coherence, 1};
    solver.solve(given, wanted);
    Values reached = sandwich(solver.mix(), given);
    const Values added = sandwich(solver.residual(), {1, 0, 0, 1});
    for (int i = 0; i < 4; ++i) reached[i] += added[i];
    EXPECT_LT(distance(reached, wanted), 1e-3);
    EXPECT_EQ(power(added) > 1e-3, coherence == 1);
  }
  solver.solve(wanted, wanted);
  EXPECT_LT(distance({solver.mix().begin(), solver.mix().end()}, {1, 0, 0, 1}), 1e-4);
}

}  // namespace
}  // namespace bearing
