// The parts of encoder/model, each alone.
#include <gtest/gtest.h>
#include <opus.h>

#include <cmath>

#include "codec/format/transport.h"
#include "encoder/model/demand.h"
#include "encoder/model/opus_model.h"
#include "encoder/opus_stream.h"
#include "encoder/tests/blocks.h"

namespace bearing::test {
namespace {

using sim::Sound;

constexpr int kStrip1kHz = 10, kBand1kHz = band_of_cell(10), kBand5kHz = band_of_cell(50);

Texture texture_of(const Audio& ambix) {
  TextureMeter meter(kFraming, kTuning);
  Texture texture;
  for_each_block(ambix, [&](SceneBlock& block) { texture = meter.measure(block.scene); });
  return texture;
}

TEST(Texture, TellsTonesAndAttacksFromSteadyNoise) {
  const Texture noise = texture_of(dry(Sound::noise, 10));
  EXPECT_LT(noise.contrast[kStrip1kHz], 0.3);
  EXPECT_LT(noise.attack[kBand5kHz], 0.05);
  EXPECT_LT(noise.onset, 1.5);

  const Texture tone = texture_of(dry(Sound::tone, 10));
  EXPECT_GT(tone.contrast[kStrip1kHz], 30);
  EXPECT_LT(tone.attack[kBand1kHz], 0.05);

  Audio click = dry(Sound::noise, 10);
  click.at(click.frames() - kFraming.block() / 2, 0) = 300;
  const Texture struck = texture_of(click);
  EXPECT_LT(struck.contrast[kStrip1kHz], 0.3);
  EXPECT_GT(struck.attack[kBand5kHz], 0.7);
  EXPECT_GT(struck.onset, 1000);
}

// Bins are 50 Hz apart, so only the finer spectrum shows gaps between these partials.
TEST(Texture, ResolvesThePartialsOfADeepNote) {
  Audio note = Audio::silence(4, 10 * kFraming.block());
  for (int frame = 0; frame < note.frames(); ++frame) {
    for (int k = 1; k < 30; ++k) {
      note.at(frame, 0) +=
          static_cast<float>(std::sin(2.0 * kPi * 73 * k * frame / kSampleRate + k * k));
    }
  }
  EXPECT_GT(texture_of(note).contrast[kStrip1kHz], 1);
}

TEST(Loudness, IsOneForAnAverageBlockAndLiesWhereTheSoundIs) {
  const StreamConfig config = plan_at(1, 96).config;
  for (const float gain : {1.0f, 1e-4f}) {
    Audio tone = dry(Sound::tone, 10);
    tone.scale(gain);
    LoudnessModel meter(config, kTuning);
    Loudness loudness;
    for_each_block(tone, [&](SceneBlock& block) { loudness = meter.measure(block.scene); });
    const float total = sum_cells(loudness.shares, 0, kCells);
    EXPECT_NEAR(total, 1, 0.15);
    EXPECT_GT(sum_cells(loudness.shares, 7, 13), 0.6 * total);
    EXPECT_TRUE(loudness.audible[kBand1kHz]);
  }
  LoudnessModel meter(config, kTuning);
  for_each_block(Audio::silence(4, kFraming.block()), [&](SceneBlock& block) {
    const Loudness& loudness = meter.measure(block.scene);
    EXPECT_EQ(sum_cells(loudness.shares, 0, kCells), 0);
    EXPECT_FALSE(loudness.audible[kBand1kHz]);
  });
}

struct Flat {
  Flat() { loudness.shares.fill(1.0f / kCells); }

  [[nodiscard]] DistortionModel model(float opus_noise = 0.1f) const {
    SlotTable noise;
    for (SlotValues& band : noise) band.fill(opus_noise);
    return {kTuning, loudness, texture, noise};
  }

  Loudness loudness;
  Texture texture;
};

TEST(Distortion, CountsNoiseMoreAndCuesLessAmongPartials) {
  Flat noisy, tonal, struck;
  tonal.texture.contrast.fill(20);
  struck.texture.attack.fill(0.8f);
  const auto harm = [](const Flat& sound, Damage damage) {
    const Sensitivity sensitivity = sound.model().of_band(kBand1kHz);
    return sensitivity.harm(damage) - sensitivity.harm({});
  };
  const Damage noise = {0.05f, 0}, cues = {0, 0.05f};
  EXPECT_EQ(harm(noisy, noise), 0);
  EXPECT_GT(harm(tonal, noise), harm(tonal, cues));
  EXPECT_GT(harm(struck, noise), 0);
  EXPECT_LT(harm(tonal, cues), 0.7 * harm(noisy, cues));
  EXPECT_GT(harm(struck, cues), 1.2 * harm(noisy, cues));
}

TEST(Distortion, FindsLessBlurInASourceThatOneSlotHolds) {
  const Flat sound;
  const BandModel band = sound.model().band(kBand1kHz);
  const Damage whole = band.carried(0, 1), parted = band.carried(0, 0.5f) + band.carried(1, 0.5f);
  EXPECT_FLOAT_EQ(whole.noise, parted.noise);
  EXPECT_LT(whole.cues, 0.7 * parted.cues);
}

TEST(Distortion, HasTheSlopesOfItsHarm) {
  const Sensitivity sensitivity = {0.3f, 10, 0.7f, 0.01f};
  const Damage at = {0.05f, 0.2f}, step = {0.001f, 0.002f};
  const float rise = sensitivity.harm(at + step) - sensitivity.harm(at);
  EXPECT_NEAR(dot(sensitivity.slopes(at), step), rise, 0.01 * rise);
}

TEST(Demand, ValuesASlotByWhatItHoldsOrWouldTake) {
  const Flat sound;
  std::array<BandLoad, kBands> loads{};
  loads[0] = {.count = 2, .shares = {0.6f, 0.1f}, .lost = 0.3f};
  loads[1] = {.count = 1, .shares = {0.6f}, .lost = 0.4f, .lost_purity = 1};
  loads[2] = {.count = 1, .shares = {0.6f}, .lost = 0.4f, .lost_purity = 0.1f};
  const Demand demand = assess(sound.model(), loads, 3);
  EXPECT_EQ(demand.slots[0], 2);
  EXPECT_GT(demand.worth[0][0], 2 * demand.worth[0][1]);
  EXPECT_GT(demand.importance[0][0], demand.importance[0][1]);
  EXPECT_EQ(demand.worth[0][2], 0);
  EXPECT_GT(demand.worth[1][1], 5 * demand.worth[2][1]);
}

// Through the encoder's emphasis and its Opus stream, and back.
struct Coded {
  std::array<double, kStrips> in{}, out{}, cross{};
};

Coded through_opus(const Audio& ambix, int width, float bitrate) {
  const StreamConfig config = {.scene = {}, .framing = kFraming, .version = 3, .emphasis = 3};
  const Matrix emphasis = emphasis_gains(config, false);
  StftSynthesis synthesis(kFraming.hop, 1);
  OpusStream stream(kFraming, {0, 1}, {});
  OpusDecoder* decoder = opus_decoder_create(kSampleRate, 1, nullptr);
  std::vector<float> in, out, samples(kFraming.block());
  for_each_block(ambix, [&](SceneBlock& block) {
    for (int hop = 0; hop < kHopsPerBlock; ++hop) {
      Spectrum omni(kFraming.bins(), 1);
      for (int bin = 0; bin < kFraming.cells(0, kCells).last; ++bin) {
        omni.set(bin, 0, emphasis[bin][0] * block.scene[hop].at(bin, 0));
      }
      synthesis.process(omni, std::span(samples).subspan(hop * kFraming.hop));
    }
    in.insert(in.end(), samples.begin(), samples.end());
    stream.load(samples);
    const int bytes = usable_opus_bytes(kFraming, 1, 2 + static_cast<int>(bitrate / 200));
    const Bytes packet = stream.encode(bytes, kWidthsHz[width], false);
    EXPECT_EQ(std::ssize(packet), bytes);
    EXPECT_EQ(opus_decode_float(decoder, packet.data(), bytes, samples.data(), kFraming.block(), 0),
              kFraming.block());
    out.insert(out.end(), samples.begin(), samples.end());
  });
  opus_decoder_destroy(decoder);

  Coded coded;
  StftAnalysis before(kFraming.hop, 1), after(kFraming.hop, 1);
  Spectrum x(kFraming.bins(), 1), y = x;
  for (int at = 0; at + 2 * kFraming.hop < std::ssize(in); at += kFraming.hop) {
    before.process(std::span(in).subspan(at), x);
    after.process(std::span(out).subspan(at + kOpusDelay), y);
    for (int strip = 0; at > 3 * kFraming.block() && strip < kStrips; ++strip) {
      for (int bin = kFraming.strip(strip).first; bin < kFraming.strip(strip).last; ++bin) {
        const double scale = std::pow(emphasis[bin][0], -2);
        coded.in[strip] += scale * std::norm(x.at(bin, 0));
        coded.out[strip] += scale * std::norm(y.at(bin, 0));
        coded.cross[strip] += scale * (x.at(bin, 0) * std::conj(y.at(bin, 0))).real();
      }
    }
  }
  return coded;
}

// The lowest band is left out: there, Opus's high-pass turns the phase.
TEST(OpusModel, PredictsTheNoiseOfLibopusInEachBand) {
  const OpusModel model;
  const Audio noise = dry(Sound::pink, 30);
  for (int width = 1; width <= kFullWidth; ++width) {
    for (const int quality : {10, 18, 26, 34}) {
      const Coded coded = through_opus(noise, width, model.bitrate(width, quality));
      for (int band = 1; band < kBands && width_covers(width, band); ++band) {
        double in = 0, out = 0, cross = 0;
        for (int strip = first_strip(band); strip < first_strip(band + 1); ++strip) {
          in += coded.in[strip];
          out += coded.out[strip];
          cross += coded.cross[strip];
        }
        EXPECT_NEAR(10 * std::log10(model.noise(width, quality, band)),
                    10 * std::log10(1 - cross * cross / in / out), 2.5)
            << kWidthsHz[width] << " Hz, quality " << quality << ", band " << band;
      }
    }
  }
}

// With so few bits, all of a high tone is noise.
TEST(OpusModel, PredictsWhereLibopusSpreadsATone) {
  constexpr int kTone = 54;  // the strip from 14.6 kHz, at the top of one of CELT's bands
  const Matrix spread = opus_spread({.scene = {}, .framing = kFraming, .emphasis = 3});
  const Coded coded = through_opus(dry(Sound::tone, 30, 15100), kFullWidth, 6000);
  double whole = 0;
  for (int strip = kTone - 3; strip <= kTone; ++strip) whole += coded.out[strip];
  for (int strip = kTone - 3; strip < kTone; ++strip) {
    EXPECT_NEAR(10 * std::log10(spread[strip][kTone]), 10 * std::log10(coded.out[strip] / whole), 4)
        << strip;
  }
}

}  // namespace
}  // namespace bearing::test
