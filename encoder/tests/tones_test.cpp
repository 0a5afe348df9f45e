// Instruments in rooms, and recordings of any level.
#include <algorithm>

#include "codec/format/grid.h"
#include "encoder/tests/round_trip.h"
#include "tools/lab/measure/score.h"
#include "tools/lab/simulate/random_scene.h"

namespace bearing::test {
namespace {

using sim::Sound;

constexpr int kMs = kSampleRate / 1000;
constexpr sim::Place kPlace = {50, 10, 2};

Audio in_a_room(Sound sound, float duration_s, float tone_hz = 1000) {
  return heard({.duration_s = duration_s,
                .sources = {{.sound = sound, .place = kPlace, .tone_hz = tone_hz}},
                .room = sim::Room{{9, 7, 3.5f}, {0.6f}}});
}

const Audio& bells() {
  static const Audio kAudio = in_a_room(Sound::bell, 2);
  return kAudio;
}

Score score_of(const Audio& input, const EncoderSettings& settings,
               Framing framing = Framing::standard()) {
  static Listener listener(HrirSet::default_head());
  const Audio decoded = round_trip(input, settings, shape_of(input), framing).decoded;
  return Reference(listener, input).score(decoded);
}

double error_of(const Audio& input, const EncoderSettings& settings,
                Framing framing = Framing::standard()) {
  return score_of(input, settings, framing).error;
}

// The sum of the rating's faults.
double faults_of(const Audio& input, const EncoderSettings& settings) {
  return -std::log(score_of(input, settings).rating / 100);
}

TEST(Bells, HaveFarLessErrorThanInVersion1InEveryMode) {
  struct Mode {
    EncoderSettings settings;
    Framing framing;
    double share;
  };
  for (auto [settings, framing, share] :
       {Mode{{.bitrate = 128'000}, Framing::standard(), 0.35},
        {{.bitrate = 128'000, .stereo = true}, Framing::standard(), 0.5},
        {{.bitrate = 128'000, .cbr = true}, Framing::low_delay(), 0.5},
        {{.bitrate = 128'000, .all_key = true}, Framing::standard(), 0.5}}) {
    const double error = error_of(bells(), settings, framing);
    settings.version = 1;
    settings.stereo = false;
    EXPECT_LT(error, share * error_of(bells(), settings, framing)) << share;
  }
}

TEST(Bells, AreRatedWithinTwoPointsOfTheBestFixedNumberOfSlots) {
  const double chosen = score_of(bells(), at_kbps(128)).rating;
  for (const int sources : {0, 2, 6}) {
    EXPECT_GT(chosen, score_of(bells(), {.bitrate = 128'000, .sources = sources}).rating - 2)
        << sources;
  }
}

TEST(Recitals, AreNotSpreadOverStarvedSlots) {
  const int slots = plan_rate(SceneShape::full(3), Framing::standard(), at_kbps(192)).config.slots;
  double chosen = 0, with_all = 0;
  for (int seed = 0; seed < 12; ++seed) {  // each instrument twice
    const Audio input = heard(sim::random_recital(seed, 2));
    chosen += faults_of(input, at_kbps(192));
    with_all += faults_of(input, {.bitrate = 192'000, .sources = slots - 1});
  }
  EXPECT_LT(chosen, 0.95 * with_all);
}

// A signature's phase would cancel them, so near to 0 Hz.
TEST(DeepNotes, KeepTheirFundamentals) {
  constexpr int kNote = 500 * kMs;
  std::vector<float> notes;
  for (const double hz : {31, 41, 55, 37, 28, 33, 46, 25}) {
    for (int i = 0; i < kNote; ++i) {
      double sum = 0;
      for (int k = 1; k < 12; ++k) sum += std::sin(2 * kPi * k * hz * i / kSampleRate) / k;
      notes.push_back(static_cast<float>(sum * std::sin(kPi * i / kNote)));
    }
  }
  const Audio input = heard({.duration_s = 4,
                             .sources = {{.place = {-30, 5, 4}, .samples = notes}},
                             .room = sim::Room{{17, 10, 7}, {1}}});
  const Audio wanted = input.first_channels(1);
  const Audio output = round_trip(input, 128).decoded.first_channels(1);
  for (int first = 0; first < input.frames(); first += kNote) {
    EXPECT_LT(difference_db(wanted.excerpt(first, kNote), output.excerpt(first, kNote)), -13.5)
        << first / kMs << " ms";
  }
}

// Neither Opus's noise nor a change of pattern may be heard beside a tone.
TEST(HeldTone, LeavesTheRestOfTheSpectrumQuiet) {
  const Audio input = in_a_room(Sound::tone, 2, 1230);
  const Audio output = round_trip(input, 64).decoded;
  for (int first = 400 * kMs; first + 100 * kMs < input.frames(); first += 20 * kMs) {
    const Audio part = output.excerpt(first, 40 * kMs);
    const double tone_db = level_db(input.excerpt(first, 40 * kMs));
    ASSERT_LT(band_level_db(part, 0, 2000, 20000), tone_db - 45) << first / kMs << " ms";
    ASSERT_LT(band_level_db(part, 0, 50, 600), tone_db - 40) << first / kMs << " ms";
  }
  const Audio wanted = input.excerpt(kSampleRate, kSampleRate / 2).first_channels(4);
  EXPECT_LT(difference_db(wanted, output.excerpt(kSampleRate, kSampleRate / 2).first_channels(4)),
            -20);
}

TEST(Bells, AreNotHeardBeforeTheyAreStruck) {
  for (const int offset : {0, 700, 1400}) {
    const int onset = 200 * kMs + offset;
    const Audio output = round_trip(bells().excerpt(-onset, 2 * onset), 128).decoded;
    EXPECT_LT(level_db(output.excerpt(0, onset - 10 * kMs)), level_db(output) - 45) << offset;
  }
}

TEST(Bells, StillHaveTheirDirectionInTheMetadata) {
  const Audio input = heard({.duration_s = 2,
                             .sources = {{.sound = Sound::bell, .place = {50, 10, 1}}},
                             .room = sim::Room{{9, 7, 3.5f}, {0.3f}}});
  Vec3 sum{};
  int signatures = 0;
  for (const BlockParameters& block : round_trip(input, 128).blocks) {
    for (const Signature& signature : block.signatures.used()) {
      const Slot first = block.bands[band_of_cell((signature.first + signature.last) / 2)][0];
      if (is_direction(first.beam)) sum = sum + grid_direction(first.beam);
      ++signatures;
    }
  }
  EXPECT_GT(signatures, 50);
  EXPECT_LT(angle_between_deg(sum, kPlace.direction()), 15);
}

TEST(StereoMix, LeavesTheDirectionInTheMetadataAtFirstOrder) {
  for (const sim::Place place : {sim::Place{60, 20}, {-150, -10}, {10, 45}}) {
    const Audio input = heard({.duration_s = 0.5f, .sources = {{.place = place}}}, 1);
    const Trip trip = round_trip(input, {.bitrate = 96'000, .stereo = true}, shape_of(input));
    for (int band = 1; band < kBands / 2; ++band) {
      const Slot source = trip.blocks[6].bands[band][0];
      ASSERT_EQ(source.directness, kMaxDirectness) << place.azimuth_deg << ", band " << band;
      EXPECT_LT(angle_between_deg(grid_direction(source.beam), place.direction()), 6) << band;
    }
  }
}

TEST(Level, DoesNotChangeTheError) {
  const Audio loud = heard(sim::random_scene(2, 2));
  const double usual = error_of(loud, at_kbps(128));
  for (const double target_db : {-120, -100, 10}) {
    Audio input = loud;
    input.scale(static_cast<float>(std::pow(10, (target_db - level_db(loud)) / 20)));
    EXPECT_NEAR(error_of(input, at_kbps(128)), usual, 0.05 * usual) << target_db;
  }
}

// From silence to faint, at once to loud, and back. No 20 ms may be louder than they were.
TEST(Level, ChangesWithoutABurst) {
  const Audio noise =
      heard({.duration_s = 1, .sources = {{.sound = Sound::pink, .place = kPlace}}}, 1);
  Audio input = Audio::silence(4, 3300 * kMs);
  for (const auto& [start_ms, gain] : {std::pair{303, 5e-4f}, {1303, 2.0f}, {2303, 5e-4f}}) {
    Audio part = noise;
    part.scale(gain);
    input.add(part, start_ms * kMs);
  }
  for (const EncoderSettings& settings :
       {at_kbps(48), {.bitrate = 48'000, .version = 1}, {.bitrate = 48'000, .stereo = true}}) {
    const Audio output = round_trip(input, settings, shape_of(input)).decoded;
    for (const int start_ms : {303, 323, 343, 400, 1200, 1303, 1323, 2500, 3200}) {
      SCOPED_TRACE(testing::Message() << start_ms << " ms, version " << settings.version
                                      << ", stereo " << settings.stereo);
      const Audio wanted = input.excerpt(start_ms * kMs, 20 * kMs);
      const Audio part = output.excerpt(start_ms * kMs, 20 * kMs);
      EXPECT_NEAR(band_level_db(part, 0, 200, 20000), band_level_db(wanted, 0, 200, 20000), 3);
      // Opus's 3 Hz high-pass leaves an offset after the loud part, which lasts until 2600 ms.
      if (start_ms == 2500) continue;
      EXPECT_NEAR(level_db(part), level_db(wanted), 3);
    }
  }
}

// The boost has to follow all the way, with no onset to hide its steps.
TEST(Level, SwellsAndFadesWithoutAClick) {
  Audio input = in_a_room(Sound::pink, 6).first_channels(4);
  for (int frame = 0; frame < input.frames(); ++frame) {
    const float gain_db = -25 * std::abs(static_cast<float>(frame) / kSampleRate - 3);
    for (int channel = 0; channel < input.channels; ++channel) {
      input.samples[frame * input.channels + channel] *= std::pow(10.0f, gain_db / 20);
    }
  }
  const Audio output = round_trip(input, 64).decoded;
  for (int first = 200 * kMs; first + 200 * kMs < input.frames(); first += 10 * kMs) {
    const auto audible_db = [&](const Audio& audio) {
      return band_level_db(audio.excerpt(first, 20 * kMs), 0, 500, 20000);
    };
    ASSERT_LT(audible_db(output), audible_db(input) + 2.5) << first / kMs << " ms";
  }
}

TEST(Level, FallsSilentWithoutABurst) {
  Audio faint = in_a_room(Sound::pink, 1);
  faint.scale(static_cast<float>(std::pow(10, (-110 - level_db(faint)) / 20)));
  for (int stop = 400 * kMs; stop < 440 * kMs; stop += 4 * kMs) {
    const Audio input = faint.excerpt(0, stop).excerpt(0, 600 * kMs);
    const Audio after = round_trip(input, 128).decoded.excerpt(stop + 10 * kMs, 100 * kMs);
    EXPECT_LT(level_db(after), -125) << stop / kMs << " ms";
  }
}

TEST(ConstantQuality, EvensOutTheRatingInRoomsAndRisesWithTheSetting) {
  const std::array scenes = {bells(), heard(sim::random_scene(1, 2)),
                             heard(sim::random_scene(3, 2)), heard(sim::random_recital(1, 2), 1)};
  const Audio dry = heard(sim::random_scene(0, 2));  // one source and no room: it may be better
  double worse = 0;
  for (const float quality : {2.0f, 7.0f}) {
    std::array<double, scenes.size()> ratings{};
    std::ranges::transform(scenes, ratings.begin(), [&](const Audio& scene) {
      return score_of(scene, {.quality = quality}).rating;
    });
    const auto [least, most] = std::ranges::minmax(ratings);
    EXPECT_LT(most, least + 11) << testing::PrintToString(ratings);
    const double dry_rating = score_of(dry, {.quality = quality}).rating;
    EXPECT_GT(dry_rating, most - 11) << quality;
    EXPECT_GT(std::min(least, dry_rating), std::exchange(worse, most)) << quality;
  }
}

}  // namespace
}  // namespace bearing::test
