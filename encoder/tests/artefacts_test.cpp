// Faults that no mean score shows.
#include <cmath>

#include "encoder/tests/blocks.h"
#include "encoder/tests/round_trip.h"
#include "tools/lab/simulate/random_scene.h"

namespace bearing::test {
namespace {

using sim::Sound;

constexpr int kMs = kSampleRate / 1000;

// The share of a scene, in N3D and dB, that is not a plane wave from there.
double stray_db(const Audio& ambix, Vec3 direction) {
  std::vector<float> wave(ambix.channels);
  evaluate_harmonics(harmonic_degree(ambix.channels - 1), direction, wave);
  double whole = 0, along = 0;
  for (int frame = 0; frame < ambix.frames(); ++frame) {
    double sum = 0;
    for (int acn = 0; acn < ambix.channels; ++acn) {
      const double value = ambix.at(frame, acn) * std::sqrt(2 * harmonic_degree(acn) + 1);
      whole += value * value;
      sum += value * wave[acn];
    }
    along += sum * sum / ambix.channels;
  }
  return 10 * std::log10(std::max(1 - along / whole, 1e-9));
}

// The points of the grid are up to 3.5 degrees from a source: -18 dB at third order.
TEST(DrySource, StaysWhereItIsAtEveryFrequencyAndOrder) {
  for (const Vec3 from :
       {direction_from(60, 20), direction_from(90, 0), direction_from(-133, -41)}) {
    for (const auto& [sound, hz] : {std::pair{Sound::tone, 70.0f},
                                    {Sound::tone, 220},
                                    {Sound::tone, 1330},
                                    {Sound::flute, 0},
                                    {Sound::speech, 0}}) {
      for (const auto& [order, kbps, limit_db] :
           {std::tuple{3, 64, -17}, {3, 128, -17}, {1, 96, -23}}) {
        const Audio output = round_trip(dry(sound, 25, hz, from, order), kbps).decoded;
        EXPECT_LT(stray_db(output, from), limit_db)
            << sim::kSoundNames[static_cast<int>(sound)] << ' ' << hz << " Hz from "
            << azimuth_deg(from) << ", order " << order << " at " << kbps << " kb/s";
      }
    }
  }
}

TEST(DrySource, DoesNotBurstInTheHighOrdersAsItMoves) {
  const Audio input =
      heard({.duration_s = 3,
             .sources = {{.sound = Sound::drums, .place = {0, 10}, .end = sim::Place{180, 10}}}});
  const Audio output = round_trip(input, 128).decoded;
  const auto high_orders = [](const Audio& ambix, int first) {
    double sum = 0;
    for (int frame = first; frame < first + 10 * kMs; ++frame) {
      for (int acn = 4; acn < 16; ++acn) sum += ambix.at(frame, acn) * ambix.at(frame, acn);
    }
    return sum;
  };
  double loudest = 0;
  for (int first = 0; first < input.frames(); first += 10 * kMs) {
    loudest = std::max(loudest, high_orders(input, first));
  }
  for (int first = 0; first < input.frames(); first += 10 * kMs) {
    EXPECT_LT(high_orders(output, first), 2 * std::max(high_orders(input, first), 0.01 * loudest))
        << first / kMs << " ms";
  }
}

Audio ambience(float seconds, float level_db) {
  return heard({.duration_s = seconds, .sources = {{.diffuse = true, .level_db = level_db}}});
}

// Adds a sine to each channel, with a phase of its own. At 0 Hz that is an offset.
void add_sines(Audio& audio, double hz, float amplitude, int first = 0) {
  for (int frame = first; frame < audio.frames(); ++frame) {
    const float swell =
        first == 0 ? 1 : std::min(static_cast<float>(frame - first) / (200 * kMs), 1.0f);
    for (int channel = 0; channel < audio.channels; ++channel) {
      const double phase = 2 * kPi * hz * (1 - channel / 40.0) * frame / kSampleRate + channel + 1;
      audio.at(frame, channel) += swell * amplitude * static_cast<float>(std::sin(phase));
    }
  }
}

TEST(Rumble, DoesNotComeOutAsBass) {
  const Audio clean = ambience(2, -55);
  for (const auto& [hz, start_ms] : {std::pair{0, 0}, {3, 0}, {9, 0}, {6, 300}}) {
    Audio input = clean;
    add_sines(input, hz, 0.03f, start_ms * kMs);
    const int first = hz == 0 ? 0 : kSampleRate;  // an offset is gone from the start
    const auto bass_db = [&](const Audio& audio) {
      return band_level_db(audio.excerpt(first, kSampleRate), 0, 30, 200);
    };
    EXPECT_NEAR(bass_db(round_trip(input, 128).decoded), bass_db(clean), 3) << hz << " Hz";
  }
}

TEST(Rumble, GoesAndLeavesTheDeepestBass) {
  for (const float hz : {20.0f, 31.0f}) {
    Audio input = dry(Sound::tone, 50, hz);
    const auto bass_db = [&](const Audio& audio) {
      return band_level_db(audio.excerpt(kSampleRate / 2, kSampleRate), 0, hz - 5, hz + 5);
    };
    const double wanted_db = bass_db(input);
    EXPECT_NEAR(bass_db(round_trip(input, 96).decoded), wanted_db, 0.5) << hz << " Hz";
    add_sines(input, 0, 0.4f);
    EXPECT_NEAR(bass_db(round_trip(input, 96).decoded), wanted_db, 1) << hz << " Hz with an offset";
  }
}

// Plain Opus adds nothing there. Above 16 kHz lies what the end of the last band leaves at any
// rate.
TEST(Bang, IsNotHeardBeforeItAfterQuiet) {
  constexpr int kBangs = 8;
  for (const bool is_diffuse : {true, false}) {
    Audio input = ambience(0.5f * (kBangs + 1), -75);
    const auto start = [](int bang) { return (bang + 1) * 500 * kMs + 247 * bang + 31; };
    for (int bang = 0; bang < kBangs; ++bang) {
      Audio sound = heard({.duration_s = 0.1f,
                           .sources = {{.place = {45.0f * static_cast<float>(bang), 10},
                                        .diffuse = is_diffuse,
                                        .level_db = -14}}});
      for (std::size_t i = 0; i < sound.samples.size(); ++i) {
        sound.samples[i] *= std::exp(-static_cast<float>(i) / (16 * 15 * kMs));
      }
      input.add(sound, start(bang));
    }
    const Audio output = round_trip(input, 128).decoded;
    double mean_db = 0;
    for (int bang = 0; bang < kBangs; ++bang) {
      const auto before_db = [&](const Audio& audio) {
        return band_level_db(audio.excerpt(start(bang) - 15 * kMs, 10 * kMs), 0, 0, 16000);
      };
      EXPECT_LT(before_db(output) - before_db(input), 12) << is_diffuse << ", bang " << bang;
      mean_db += (before_db(output) - before_db(input)) / kBangs;
    }
    EXPECT_LT(mean_db, 4) << is_diffuse;
  }
}

// CELT's last band runs from 15.6 to 20 kHz, and it spreads what it finds there evenly.
TEST(Treble, DoesNotRiseAboveWhereASoundRollsOff) {
  Audio input = heard({.duration_s = 3,
                       .sources = {{.sound = Sound::drums, .place = {20, 0, 2}},
                                   {.sound = Sound::bowed, .place = {-60, 0, 2}}},
                       .room = sim::Room{{6, 5, 3}, {0.3f}}});
  StftAnalysis analysis(kFraming.hop, input.channels);
  StftSynthesis synthesis(kFraming.hop, input.channels);
  Spectrum spectrum(kFraming.bins(), input.channels);
  for (int first = 0; first < input.frames(); first += kFraming.hop) {
    const std::span hop = std::span(input.samples).subspan(first * input.channels);
    analysis.process(hop, spectrum);
    scale({spectrum.rows({kFraming.cells(0, 168).last, kFraming.bins()})}, 0.1f);
    synthesis.process(spectrum, hop);
  }
  for (const int kbps : {64, 128}) {
    const Audio output = round_trip(input, kbps).decoded;
    const auto treble_db = [](const Audio& audio, int first) {
      return band_level_db(audio.excerpt(first, 80 * kMs), 0, 17500, 20000);
    };
    for (int first = 0; first + 80 * kMs < input.frames(); first += 40 * kMs) {
      if (treble_db(input, first) < level_db(input) - 65) continue;
      EXPECT_LT(treble_db(output, first), treble_db(input, first) + 5)
          << kbps << ", " << first / kMs << " ms";
    }
  }
}

TEST(Recitals, HaveNoHolesAt48) {
  for (int seed = 0; seed < 6; ++seed) {
    const Audio input = heard(sim::random_recital(seed, 2));
    const Audio output = round_trip(input, 48).decoded;
    const double mean_db = level_db(input);
    for (int first = 0; first < input.frames(); first += 20 * kMs) {
      const double wanted_db = level_db(input.excerpt(first, 20 * kMs));
      if (wanted_db < mean_db - 15) continue;
      EXPECT_GT(level_db(output.excerpt(first, 20 * kMs)), wanted_db - 5)
          << "seed " << seed << ", " << first / kMs << " ms";
    }
  }
}

}  // namespace
}  // namespace bearing::test
