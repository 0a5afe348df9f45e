#include <gtest/gtest.h>

#include <future>
#include <limits>

#include "codec/base/error.h"
#include "tools/lab/measure/ear_spectra.h"
#include "tools/lab/measure/peakiness.h"
#include "tools/lab/measure/score.h"
#include "tools/lab/simulate/scene.h"

namespace bearing {
namespace {

constexpr int kFrames = 2 * kSampleRate;

const Listener& listener() {
  static const Listener shared(HrirSet::default_head());
  return shared;
}

Score score(const Audio& reference, const Audio& test) {
  return Reference(listener(), reference, Delay::none).score(test);
}

Audio at_ears(const std::vector<float>& mono, float left_gain = 1, float right_gain = 1) {
  Audio ears{2, {}};
  for (const float x : mono)
    ears.samples.insert(ears.samples.end(), {left_gain * x, right_gain * x});
  return ears;
}

Audio noise(int seed, float left_gain = 1, float right_gain = 1) {
  return at_ears(sim::synthesize(sim::Sound::noise, kFrames, seed), left_gain, right_gain);
}

// Noise with that coherence between the ears.
Audio partly_coherent(float coherence) {
  const float mid = std::sqrt((1 + coherence) / 2), side = std::sqrt((1 - coherence) / 2);
  Audio ears = noise(1, mid, mid);
  ears.add(noise(2, side, -side));
  return ears;
}

// Equal partials 200 Hz apart, up to 18 kHz, with an RMS of 1.
std::vector<float> partials() {
  constexpr int kPeriod = kSampleRate / 200, kCount = 90;
  std::vector<float> samples(kFrames);
  for (int i = 0; i < kFrames; ++i) {
    if (i >= kPeriod) samples[i] = samples[i - kPeriod];
    for (int k = 1; i < kPeriod && k <= kCount; ++k) {
      samples[i] += std::sin(2 * kPi * static_cast<float>(k * (i + k * k) % kPeriod) / kPeriod);
    }
  }
  sim::normalize(samples);
  return samples;
}

Audio with_tremolo(Audio ears, float hz, float depth) {
  for (int frame = 0; frame < ears.frames(); ++frame) {
    const float gain = 1 + depth * std::sin(2 * kPi * hz * static_cast<float>(frame) / kSampleRate);
    for (int ear = 0; ear < 2; ++ear) ears.at(frame, ear) *= gain;
  }
  return ears;
}

Audio drums_from(float azimuth_deg, int order = 1) {
  return sim::simulate({0.5f, {{.sound = sim::Sound::drums, .place = {azimuth_deg}}}},
                       sim::ambisonics(order));
}

TEST(Rating, Is100ForIdenticalSignals) {
  for (const Audio& audio : {noise(1), drums_from(40), drums_from(40, 3), Audio::silence(2, 10)}) {
    const Score same = score(audio, audio);
    EXPECT_EQ(same.rating, 100);
    EXPECT_EQ(same.error, 0);
  }
}

TEST(Rating, FallsExponentiallyWithTheSumOfTheFaults) {
  EXPECT_NEAR((Faults{0.01, 0.02, 0.04, 0.08, 0.16}.rating()), 73.345, 0.001);
}

TEST(Rating, TakesOutDelayAndGain) {
  const Audio reference = drums_from(40).excerpt(-2000, 30000);
  Audio test = reference.excerpt(-777, reference.frames());
  test.scale(1e-4f);
  EXPECT_GT(Reference(listener(), reference).score(test).rating, 99.9);
  const Score late = score(reference, test);
  EXPECT_EQ(late.delay_samples, 0);
  EXPECT_LT(late.rating, 90);
}

TEST(Rating, StaysInItsRangeAtAnyLength) {
  for (const int frames : {0, 1, 63, 1023, 1024, 2049, 4096, 7000}) {
    const Audio sound = noise(1).excerpt(0, frames), silence = Audio::silence(2, frames);
    for (const Score& one :
         {score(sound, silence), score(silence, sound), score(sound, noise(2))}) {
      EXPECT_TRUE(one.rating >= 0 && one.rating <= 100) << frames;
    }
  }
  EXPECT_LT(score(noise(1), Audio::silence(2, 0)).rating, 1);
}

TEST(Rating, RefusesSamplesThatAreNotFinite) {
  Audio broken = drums_from(0);
  broken.at(100, 1) = std::numeric_limits<float>::quiet_NaN();
  EXPECT_THROW(score(broken, drums_from(0)), Error);
  EXPECT_THROW(score(drums_from(0), broken), Error);
}

TEST(Faults, CuesReadALevelDifferenceBetweenTheEars) {
  // The mean of six spectra of noise has a peakiness of about 0.5 dB.
  const Faults faults = score(noise(1), noise(1, 1, 0.5f)).faults;
  EXPECT_NEAR(faults.cues, 0.154 * 6.02 * std::exp(-0.5 / 3), 0.03);
  EXPECT_LT(faults.blur + faults.narrowing + faults.tonality + faults.attack, 0.03);
}

TEST(Faults, CuesCountLittleInTones) {
  const Score tones = score(at_ears(partials()), at_ears(partials(), 1, 0.5f));
  EXPECT_NEAR(tones.ild_db, 6.02, 0.1);
  EXPECT_LT(tones.faults.cues, 0.05);
}

TEST(Faults, BlurIsCoherenceLostAndNarrowingIsCoherenceGained) {
  const double change = std::atanh(0.95 * 0.9) - std::atanh(0.95 * 0.6);
  const Faults wider = score(partly_coherent(0.9f), partly_coherent(0.6f)).faults;
  EXPECT_NEAR(wider.blur, 1.79 * change, 0.03);
  EXPECT_EQ(wider.narrowing, 0);
  const Faults narrower = score(partly_coherent(0.6f), partly_coherent(0.9f)).faults;
  EXPECT_NEAR(narrower.narrowing, 0.99 * change, 0.02);
  EXPECT_EQ(narrower.blur, 0);
}

TEST(Faults, TonalityGrowsWithNoiseBetweenPartials) {
  const Audio clean = at_ears(partials());
  double with_less_noise = 0;
  for (const float gain : {0.03f, 0.1f, 0.3f}) {
    Audio noisy = clean;
    noisy.add(noise(1, gain, gain));
    const Faults faults = score(clean, noisy).faults;
    EXPECT_GT(faults.tonality, with_less_noise + 0.02) << gain;
    EXPECT_GT(faults.tonality, faults.cues + faults.blur + faults.narrowing + faults.attack)
        << gain;
    EXPECT_DOUBLE_EQ(score(noisy, clean).faults.tonality, faults.tonality);
    with_less_noise = faults.tonality;
  }
  EXPECT_LT(score(noise(1), noise(2)).faults.tonality, 0.02);
}

TEST(Faults, AttackReadsAFastTremoloAndNotASlowOne) {
  // A gain of 1 + m sin moves the envelope, power^0.3, by an RMS of 0.6 m / sqrt(2). Outside the
  // tone's bands nothing moves, and those count for little, since they are silent.
  const Audio tone = at_ears(sim::synthesize(sim::Sound::tone, kFrames, 1, 4000));
  const double expected = 3.73 * 0.6 * 0.3 / std::sqrt(2);
  const double fast = score(tone, with_tremolo(tone, 50, 0.3f)).faults.attack;
  EXPECT_GT(fast, 0.6 * expected);
  EXPECT_LT(fast, expected);
  EXPECT_LT(score(tone, with_tremolo(tone, 2, 0.3f)).faults.attack, fast / 6);
}

TEST(Peakiness, IsLowForNoiseAndHighForPartials) {
  const Matrix of_noise = peakiness_db(noise(1))[0],
               of_tones = peakiness_db(at_ears(partials()))[0];
  for (int band = 15; band < of_noise.columns(); ++band) {
    EXPECT_NEAR(of_noise[40][band], 0.5, 0.4) << band;
    EXPECT_GT(of_tones[40][band], 15) << band;
  }
}

TEST(MovingMean, MirrorsTheEnds) {
  Matrix series(3, 1);
  for (int row = 0; row < 3; ++row) series[row][0] = std::array{4.0f, 40.0f, 400.0f}[row];
  const Matrix means = moving_mean(series, 4);
  EXPECT_EQ(means[0][0], 10 + 1 + 1 + 10);
  EXPECT_EQ(means[1][0], 1 + 1 + 10 + 100);
  EXPECT_EQ(means[2][0], 1 + 10 + 100 + 100);
}

TEST(Reference, GivesTheMeanOfItsYaws) {
  const Audio reference = drums_from(0), test = drums_from(20);
  const Score all = score(reference, test);
  Score sum;
  for (const float yaw_deg : kListenerYawsDeg) {
    const Listener turned(HrirSet::default_head(), std::array{yaw_deg});
    const Score one = Reference(turned, reference, Delay::none).score(test);
    EXPECT_GT(std::abs(one.error - all.error), 0.01);
    sum.error += one.error;
    for (const NamedFault& fault : kFaults) sum.faults.*fault.value += one.faults.*fault.value;
  }
  EXPECT_NEAR(sum.error / 3, all.error, 1e-4);
  for (const NamedFault& fault : kFaults) {
    EXPECT_NEAR(sum.faults.*fault.value / 3, all.faults.*fault.value, 1e-4) << fault.name;
  }
}

TEST(Reference, ServesSeveralThreads) {
  const Reference reference(listener(), drums_from(0));
  const Audio test = drums_from(20, 2);  // of an order that has no filters yet
  const auto rate = [&] { return reference.score(test).rating; };
  std::array ratings = {std::async(std::launch::async, rate), std::async(std::launch::async, rate)};
  for (auto& rating : ratings) EXPECT_EQ(rating.get(), rate());
}

}  // namespace
}  // namespace bearing
