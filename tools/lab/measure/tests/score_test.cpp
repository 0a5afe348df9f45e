#include "tools/lab/measure/score.h"

#include <gtest/gtest.h>

#include "codec/base/error.h"
#include "tools/lab/measure/convolver.h"
#include "tools/lab/measure/probes.h"
#include "tools/lab/simulate/scene.h"

namespace bearing {
namespace {

Listener& listener() {
  static Listener shared(HrirSet::default_head());
  return shared;
}

Audio noise_from(float azimuth_deg, const sim::Receiver& receiver = sim::ambisonics(1)) {
  return sim::simulate({0.5f, {{.place = {azimuth_deg}}}}, receiver);
}

Audio both_ears(float left_gain, float right_gain) {
  Audio ears{2, {}};
  for (const float sample : sim::synthesize(sim::Sound::noise, kSampleRate / 2, 1)) {
    ears.samples.insert(ears.samples.end(), {left_gain * sample, right_gain * sample});
  }
  return ears;
}

TEST(Convolver, EqualsDirectConvolutionAcrossBlocks) {
  const Audio input{2, sim::synthesize(sim::Sound::noise, 2 * 500, 1)};
  for (const int taps : {1, 37}) {
    const std::array responses = {Audio{3, sim::synthesize(sim::Sound::noise, 3 * taps, 2)},
                                  Audio{3, sim::synthesize(sim::Sound::noise, 3 * taps, 3)}};
    Audio expected = Audio::silence(3, 500);
    for (int frame = 0; frame < 500; ++frame) {
      for (int channel = 0; channel < 2; ++channel) {
        Audio echo = responses[channel];
        echo.scale(input.at(frame, channel));
        expected.add(echo, frame);
      }
    }
    EXPECT_LT(difference_db(expected, Convolver(responses).apply(input)), -110);
  }
}

TEST(Score, TakesOutDelayAndGain) {
  const Audio reference = noise_from(40).excerpt(-2000, 28000);
  for (const int delay : {-1234, 0, 777}) {
    Audio test = reference.excerpt(-delay, reference.frames());
    test.scale(0.5f);
    const Score score = Reference(listener(), reference).score(test);
    EXPECT_EQ(score.delay_samples, delay);
    EXPECT_NEAR(score.gain_db, -6.02, 0.01);
    EXPECT_LT(score.error, 0.002);
  }
}

TEST(Score, ReadsALevelDifferenceBetweenTheEars) {
  const Score score = Reference(listener(), both_ears(1, 1)).score(both_ears(1, 0.5f));
  EXPECT_NEAR(score.ild_db, 6.02, 0.01);
  EXPECT_NEAR(score.level_db, 0, 0.01);
  EXPECT_NEAR(score.error, 6.02 / 3, 0.01);
}

TEST(Score, HearsPhaseOnlyAtLowFrequencies) {
  const auto inverted = [](float hz) {
    Audio same{2, {}}, opposite{2, {}};
    const std::vector<float> tone = sim::synthesize(sim::Sound::tone, kSampleRate / 2, 1, hz);
    for (int i = 0; i < std::ssize(tone); ++i) {
      const float sample = tone[i] * std::pow(std::sin(kPi * i / tone.size()), 2.0f);
      same.samples.insert(same.samples.end(), {sample, 0.9f * sample});
      opposite.samples.insert(opposite.samples.end(), {sample, -0.9f * sample});
    }
    return Reference(listener(), same).score(opposite).coherence;
  };
  EXPECT_GT(inverted(500), 1.5);
  EXPECT_LT(inverted(4000), 0.05);
}

TEST(Score, GrowsWithTheAngleAndTellsFrontFromBack) {
  const Reference front(listener(), noise_from(0));
  const double near = front.score(noise_from(5)).error;
  EXPECT_GT(near, 0.1);
  EXPECT_GT(front.score(noise_from(20)).error, 2 * near);
  EXPECT_GT(front.score(noise_from(180)).ild_db, 5);
}

TEST(Score, HigherOrderIsCloserToTheEars) {
  const Reference ears(listener(), noise_from(50, sim::ears(HrirSet::default_head())));
  EXPECT_LT(ears.score(noise_from(50, sim::ambisonics(3))).error,
            0.8 * ears.score(noise_from(50)).error);
}

TEST(Score, IsFiniteForSilenceAndForNoFrames) {
  const std::array cases = {noise_from(0), Audio::silence(4, 1000), Audio::silence(4, 0)};
  for (const Audio& reference : cases) {
    for (const Audio& test : cases) {
      EXPECT_TRUE(std::isfinite(Reference(listener(), reference).score(test).error));
    }
  }
  EXPECT_GT(Reference(listener(), cases[0]).score(cases[1]).error, 10);
}

TEST(Listener, TurnsLeft) {
  const Audio ears = listener().hear(noise_from(60));
  EXPECT_GT(level_db(ears, 0), level_db(ears, 1) + 3);
  EXPECT_NEAR(level_db(ears, 2), level_db(ears, 3), 0.5);
  EXPECT_LT(level_db(ears, 4), level_db(ears, 5) - 3);
}

TEST(Listener, KeepsAHeadLockedPairInPlace) {
  Audio audio = Audio::silence(6, 1000);
  audio.at(0, 4) = 1;
  const Audio ears = listener().hear(audio);
  for (int output = 0; output < ears.channels; ++output) {
    EXPECT_EQ(ears.at(HrirSet::kLead, output), output % 2 == 0 ? 1 : 0);
  }
}

TEST(Listener, RefusesOtherChannelCounts) {
  EXPECT_THROW(static_cast<void>(listener().hear(Audio::silence(5, 10))), Error);
}

}  // namespace
}  // namespace bearing
