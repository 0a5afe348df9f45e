#include <cmath>
#include <limits>

#include "tools/lab/measure/score.h"
#include "tools/library/tests/helpers.h"

namespace bearing::test {
namespace {

Audio noise_from(float azimuth_deg) { return first_order({.place = {azimuth_deg}}, 0.3f); }

bearing_recording recording_of(const Audio& audio) {
  auto recording = sized<bearing_recording>();
  recording.samples = audio.samples.data();
  recording.frames = audio.frames();
  recording.channels = audio.channels;
  return recording;
}

TEST(Compare, GivesEveryFigureOfTheScore) {
  const Audio reference = noise_from(0);
  Audio test = noise_from(30).excerpt(-480, reference.frames());
  test.add(first_order({.sound = sim::Sound::drums, .diffuse = true}, 0.3f));
  const Listener listener(HrirSet::default_head());
  const Score expected = Reference(listener, reference).score(test);

  const bearing_recording wanted = recording_of(reference), got = recording_of(test);
  auto score = sized<bearing_score>();
  ASSERT_EQ(bearing_compare(&wanted, &got, nullptr, &score), BEARING_OK) << bearing_last_error();
  for (const auto& [given, value] : {std::pair{score.rating, expected.rating},
                                     {score.cues, expected.faults.cues},
                                     {score.blur, expected.faults.blur},
                                     {score.narrowing, expected.faults.narrowing},
                                     {score.tonality, expected.faults.tonality},
                                     {score.attack, expected.faults.attack},
                                     {score.error, expected.error},
                                     {score.level_db, expected.level_db},
                                     {score.ild_db, expected.ild_db},
                                     {score.coherence, expected.coherence},
                                     {score.gain_db, expected.gain_db}}) {
    EXPECT_FLOAT_EQ(given, static_cast<float>(value));
  }
  EXPECT_NEAR(score.delay_frames, 480, 15);
}

TEST(Compare, NamesWhatItCannotScore) {
  const Audio sound = noise_from(0), silence = Audio::silence(2, 100);
  const Audio broken{2, {0, std::numeric_limits<float>::quiet_NaN()}};
  const bearing_recording good = recording_of(sound);
  const auto refusal = [&](const bearing_recording* reference, const bearing_recording& test) {
    auto score = sized<bearing_score>();
    EXPECT_EQ(bearing_compare(reference, &test, nullptr, &score), BEARING_ERROR_ARGUMENT);
    return std::string(bearing_last_error());
  };
  const auto with = [&](int bearing_recording::*field, int value) {
    bearing_recording changed = good;
    changed.*field = value;
    return refusal(&changed, good);
  };
  const bearing_recording silent = recording_of(silence);
  for (const auto& [message, start] :
       {std::pair{refusal(nullptr, good), "the reference: an argument is NULL"},
        {refusal(&silent, good), "the reference is silent"},
        {refusal(&good, recording_of(broken)), "the test: a sample is not a number"},
        {with(&bearing_recording::channels, 0), "the reference: it has 0 channels"},
        {with(&bearing_recording::frames, -1), "the reference: a count is negative"},
        {with(&bearing_recording::frames, 1 << 30), "the reference: it is longer"},
        {with(&bearing_recording::rate_hz, 10), "the reference: the sample rate"}}) {
    EXPECT_TRUE(message.starts_with(start)) << message;
  }
  EXPECT_EQ(bearing_compare(&good, &good, nullptr, nullptr), BEARING_ERROR_ARGUMENT);
}

}  // namespace
}  // namespace bearing::test
