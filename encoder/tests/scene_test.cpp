// What comes back: directions, levels, timing, and the artefacts that the score cannot see.
#include <opus.h>

#include <algorithm>
#include <cmath>
#include <complex>
#include <numeric>

#include "encoder/tests/round_trip.h"
#include "tools/lab/measure/alignment.h"

namespace bearing::test {
namespace {

using sim::Sound;

constexpr int kMs = kSampleRate / 1000;

// The omni channel through plain Opus, at the rate that each transport channel has.
Audio plain_opus(const Audio& ambix, int kbps, const Trip& ours) {
  constexpr int kFrame = 20 * kMs;
  OpusEncoder* encoder = opus_encoder_create(kSampleRate, 1, OPUS_APPLICATION_AUDIO, nullptr);
  OpusDecoder* decoder = opus_decoder_create(kSampleRate, 1, nullptr);
  opus_encoder_ctl(encoder, OPUS_SET_BITRATE(1000 * kbps / ours.config.slots));
  int delay = 0;
  opus_encoder_ctl(encoder, OPUS_GET_LOOKAHEAD(&delay));
  Audio audio = ambix.first_channels(1).excerpt(0, (ambix.frames() / kFrame + 2) * kFrame);
  std::array<unsigned char, 1500> packet{};
  for (int at = 0; at < audio.frames(); at += kFrame) {
    float* frame = &audio.samples[at];
    const int size = opus_encode_float(encoder, frame, kFrame, packet.data(), packet.size());
    EXPECT_EQ(opus_decode_float(decoder, packet.data(), size, frame, kFrame, 0), kFrame);
  }
  opus_encoder_destroy(encoder);
  opus_decoder_destroy(decoder);
  return audio.excerpt(delay, ambix.frames());
}

// The N3D power of the harmonics of one degree, each.
double degree_level_db(const Audio& ambix, int degree) {
  double power = 0;
  for (int acn = degree * degree; acn < harmonic_count(degree); ++acn) {
    power += std::pow(10, level_db(ambix, acn) / 10);
  }
  return 10 * std::log10(power);
}

double correlation(const Audio& audio, int a, int b) {
  const auto x = audio.channel(a);
  const auto y = audio.channel(b);
  const auto dot = [](const auto& p, const auto& q) {
    return std::inner_product(p.begin(), p.end(), q.begin(), 0.0);
  };
  return dot(x, y) / std::sqrt(dot(x, x) * dot(y, y));
}

TEST(PlaneWave, KeepsItsDirectionLevelAndTiming) {
  const auto noise = sim::synthesize(Sound::pink, 300 * kMs, 1);
  for (const auto& [order, count] : {std::pair{1, 24}, {3, 24}, {7, 4}}) {
    for (const Vec3 direction : fibonacci_sphere(count)) {
      Audio input = sim::plane_wave(noise, direction, sim::ambisonics(order));
      input.scale(0.1f);
      const Audio output = round_trip(input, 64).decoded;
      EXPECT_LT(angle_between_deg(intensity_direction(output), direction), 5) << order;
      EXPECT_NEAR(level_db(output), level_db(input), 0.7) << order;
      EXPECT_NEAR(degree_level_db(output, order), degree_level_db(input, order), 1) << order;
      EXPECT_EQ(find_delay(input.first_channels(1), output.first_channels(1)), 0);
    }
  }
}

TEST(DiffuseField, StaysDiffuseAtItsLevel) {
  for (const Sound sound : {Sound::noise, Sound::pink}) {
    for (const auto& [order, kbps] : {std::pair{1, 24}, {1, 64}, {3, 64}, {3, 128}}) {
      SCOPED_TRACE(testing::Message() << "order " << order << " at " << kbps << " kb/s");
      const Audio input = heard({.sources = {{.sound = sound, .diffuse = true}}}, order);
      const Audio output = round_trip(input, kbps).decoded;
      const auto audible_db = [](const Audio& audio) { return band_level_db(audio, 0, 50, 20000); };
      EXPECT_NEAR(audible_db(output), audible_db(input), 0.7);
      for (int degree = 1; degree <= order; ++degree) {
        EXPECT_NEAR(degree_level_db(output, degree) - level_db(output),
                    degree_level_db(input, degree) - level_db(input), 1.5)
            << degree;
      }
      EXPECT_GT(diffuseness(output), 0.85);
      for (int a = 0; a < output.channels; ++a) {
        for (int b = 0; b < a; ++b)
          EXPECT_LT(std::abs(correlation(output, a, b)), 0.3) << a << ' ' << b;
      }
    }
  }
}

// Short bursts every 250 ms, each from its own directions, with silence between.
Audio bursts(int directions_each) {
  constexpr int kCount = 8;
  constexpr int kLength = 3 * kMs;
  Audio scene = Audio::silence(harmonic_count(3), (kCount + 1) * 250 * kMs);
  const auto directions = fibonacci_sphere(kCount * directions_each);
  for (int i = 0; i < std::ssize(directions); ++i) {
    auto burst = sim::synthesize(Sound::noise, kLength, i + 1);
    for (int n = 0; n < kLength; ++n) burst[n] *= 0.1f * std::exp(-static_cast<float>(n) / kMs);
    scene.add(sim::plane_wave(burst, directions[i], sim::ambisonics(3)),
              (i % kCount + 1) * 250 * kMs + i % kCount * 131);
  }
  return scene;
}

// The energy between two times from each burst, against that of the whole recording.
double share_db(const Audio& audio, int from_ms, int to_ms) {
  double power = 0;
  for (int burst = 0; burst < 8; ++burst) {
    const int first = ((burst + 1) * 250 + from_ms) * kMs + burst * 131;
    power += std::pow(10, total_level_db(audio.excerpt(first, (to_ms - from_ms) * kMs)) / 10);
  }
  return 10 * std::log10(power * (to_ms - from_ms) * kMs / audio.frames()) - total_level_db(audio);
}

// One direction is a castanet. From 24 at once, most of a clap has to come from the decorrelator.
TEST(Transients, GetNoMoreEchoOrSmearThanFromPlainOpus) {
  for (const int directions : {1, 24}) {
    const Audio input = bursts(directions);
    const Trip ours = round_trip(input, 64);
    const Audio peer = plain_opus(input, 64, ours);
    for (const auto& [from_ms, to_ms] : {std::pair{-40, -3}, {8, 20}, {20, 100}}) {
      EXPECT_LT(share_db(ours.decoded, from_ms, to_ms), share_db(peer, from_ms, to_ms))
          << directions << " directions, from " << from_ms << " ms";
    }
    EXPECT_LT(share_db(ours.decoded, 20, 100), -40);
    EXPECT_NEAR(total_level_db(ours.decoded), total_level_db(input), 1.5);
  }
}

// The standard deviation of a tone's level in W, from one 20 ms to the next.
double warble_db(const Audio& audio, float tone_hz) {
  constexpr int kWindow = 40 * kMs;
  std::vector<double> levels;
  for (int first = 200 * kMs; first + 240 * kMs < audio.frames(); first += kWindow / 2) {
    std::complex<double> sum;
    for (int n = 0; n < kWindow; ++n) {
      const double hann = 1 - std::cos(2.0 * kPi * n / kWindow);
      sum += hann * audio.at(first + n, 0) * std::polar(1.0, 2.0 * kPi * tone_hz * n / kSampleRate);
    }
    levels.push_back(20 * std::log10(std::abs(sum)));
  }
  const auto count = static_cast<double>(levels.size());
  const double mean = std::reduce(levels.begin(), levels.end()) / count;
  double variance = 0;
  for (const double level : levels) variance += (level - mean) * (level - mean) / count;
  return std::sqrt(variance);
}

TEST(SteadyTone, WarblesNoMoreThanInPlainOpusWhileDirectionsChange) {
  const sim::Place far_side = {300, 20};
  for (const float tone_hz : {440.0f, 905.0f, 3100.0f}) {
    const sim::Source still = {.sound = Sound::tone, .place = {40, 0}, .tone_hz = tone_hz};
    sim::Source moving = still;
    moving.end = far_side;
    const sim::Source talker = {.sound = Sound::speech, .place = {-60, 0}, .end = far_side};
    const sim::Source crowd = {.sound = Sound::applause, .diffuse = true};
    for (const auto& sources : {std::vector{moving}, {still, talker}, {still, crowd}}) {
      const Audio input = heard({.sources = sources});
      const Trip ours = round_trip(input, 64);
      const double peer_db = warble_db(plain_opus(input, 64, ours), tone_hz);
      // A wavering of 0.2 dB is about the least that can be heard.
      EXPECT_LT(warble_db(ours.decoded, tone_hz), std::max(peer_db, 0.2)) << tone_hz << " Hz";
    }
  }
}

// The longest that a sample waits: from when it is written until the packet with it is out.
TEST(Delay, IsWhatTheFramingSaysAndWithinTheLimit) {
  for (const Framing framing : {Framing::standard(), Framing::low_delay()}) {
    const int limit_ms = framing == Framing::standard() ? 75 : 40;
    int longest = 0;
    for (const int offset : {0, framing.hop - 1, framing.hop, framing.hop + 1, 3 * framing.hop}) {
      const int click_at = 4 * framing.block() + offset;
      const auto config = plan_rate(SceneShape::full(1), framing, at_kbps(256)).config;
      Controls controls;
      Decoder decoder(config, std::make_shared<AmbisonicOutput>(1, Convention::ambix), controls);
      int written = 0;
      std::optional<int> heard_at;
      std::vector<float> hop(4 * static_cast<std::size_t>(framing.hop));
      Encoder encoder(std::make_unique<AmbisonicInput>(config.scene, framing), at_kbps(256),
                      [&](const EncodedPacket& packet) {
                        EXPECT_EQ(decoder.decode(packet.bytes), Status::ok);
                        // A player starts on a packet as it arrives, and plays it in real time.
                        for (int played = 0; decoder.read(hop) > 0; played += framing.hop) {
                          for (int i = 0; i < framing.hop; ++i) {
                            if (hop[4 * static_cast<std::size_t>(i)] > 0.4f)
                              heard_at = written + played + i;
                          }
                        }
                      });
      while (written < 8 * framing.block()) {
        const float sample = written++ == click_at ? 1 : 0;
        encoder.write(std::array{sample, 0.0f, 0.0f, sample});
      }
      ASSERT_TRUE(heard_at);
      longest = std::max(longest, *heard_at - click_at);
    }
    EXPECT_EQ(longest, framing.delay());
    EXPECT_LE(longest, limit_ms * kMs);
  }
}

TEST(HorizontalScene, GainsNoHeight) {
  const SceneShape flat = {.order = 3, .full_order = 0};
  const Audio input =
      heard({.duration_s = 1, .sources = {{.place = {70, 0}}, {.diffuse = true, .level_db = -26}}});
  const Audio output = round_trip(input, at_kbps(48), flat).decoded;
  EXPECT_LT(angle_between_deg(intensity_direction(output), direction_from(70, 0)), 5);
  EXPECT_NEAR(level_db(output, 15), level_db(input, 15), 1.5);
  EXPECT_LT(level_db(output, 2), level_db(output) - 100);
}

TEST(HeadLockedPair, ComesBackBesideTheScene) {
  const Audio scene =
      heard({.duration_s = 1, .sources = {{.sound = Sound::pink, .place = {-90, 0}}}}, 1);
  const auto tone = sim::synthesize(Sound::tone, scene.frames(), 1);
  Audio input = Audio::silence(6, scene.frames());
  for (int frame = 0; frame < input.frames(); ++frame) {
    for (int acn = 0; acn < 4; ++acn) input.at(frame, acn) = scene.at(frame, acn);
    input.at(frame, 4) = 0.1f * tone[frame];
  }
  const Audio output = round_trip(input, at_kbps(128), {1, 1, true}).decoded;
  ASSERT_EQ(output.channels, 6);
  EXPECT_LT(angle_between_deg(intensity_direction(output), direction_from(-90, 0)), 5);
  EXPECT_NEAR(level_db(output, 4), level_db(input, 4), 0.1);
  EXPECT_LT(level_db(output, 5), level_db(input, 4) - 60);
}

}  // namespace
}  // namespace bearing::test
