#include "tools/lab/simulate/sounds.h"

#include <algorithm>
#include <complex>
#include <span>

#include "codec/base/framing.h"
#include "codec/dsp/geometry.h"
#include "tools/lab/simulate/random.h"

namespace bearing::sim {
namespace {

using Samples = std::span<float>;

constexpr float kRate = kSampleRate;

// What lies between two times, cut short at the end.
Samples during(Samples all, float start_s, float duration_s) {
  const Samples rest = all.subspan(std::min(static_cast<std::size_t>(start_s * kRate), all.size()));
  return rest.first(std::min(static_cast<std::size_t>(duration_s * kRate), rest.size()));
}

float seconds(std::size_t frames) { return static_cast<float>(frames) / kRate; }

float fade(float time_s, float duration_s, float attack_s, float release_s) {
  return std::min({1.0f, time_s / attack_s, (duration_s - time_s) / release_s});
}

// A band-pass with unit gain at its peak.
class Resonator {
 public:
  Resonator(float hz, float width_hz) {
    const float radius = std::exp(-kPi * width_hz / kRate);
    a2_ = radius * radius;
    a1_ = (1 + a2_) * std::cos(2 * kPi * hz / kRate);
  }

  float operator()(float x) noexcept {
    const float state = x + a1_ * s1_ - a2_ * s2_;
    const float y = (1 - a2_) / 2 * (state - s2_);
    s2_ = s1_;
    s1_ = state;
    return y;
  }

 private:
  float a1_, a2_, s1_ = 0, s2_ = 0;
};

// A sawtooth whose step is rounded off to keep aliases down.
class Sawtooth {
 public:
  float operator()(float hz) noexcept {
    const float step = hz / kRate;
    phase_ += step;
    if (phase_ >= 1) phase_ -= 1;
    const float after = std::max(0.0f, 1 - phase_ / step);
    const float before = std::max(0.0f, 1 - (1 - phase_) / step);
    return 2 * phase_ - 1 + after * after - before * before;
  }

 private:
  float phase_ = 0.5f;
};

// A sine that falls by 60 dB in `decay_s`.
void add_partial(Samples out, float hz, float amplitude, float decay_s) {
  const std::complex<double> turn =
      std::exp(std::complex(-6.9 / decay_s, 2.0 * kPi * hz) / double{kRate});
  std::complex<double> value = amplitude;
  for (float& sample : during(out, 0, 1.5f * decay_s)) {
    sample += static_cast<float>(value.imag());
    value *= turn;
  }
}

// Filtered noise that falls by 60 dB in `decay_s`.
void add_burst(Samples out, Resonator colour, float amplitude, float decay_s, Random& random) {
  const float decay = std::exp(-6.9f / (decay_s * kRate));
  for (float& sample : during(out, 0, 1.5f * decay_s)) {
    sample += colour(amplitude * random.normal());
    amplitude *= decay;
  }
}

float pentatonic_hz(float root_hz, int step) {
  constexpr float kSemitones[] = {0, 3, 5, 7, 10};
  const int octave = step / 5;
  return root_hz * std::exp2(static_cast<float>(octave) + kSemitones[step % 5] / 12);
}

void add_vowel(Samples out, float duration_s, float pitch_hz, float tract, Random& random) {
  constexpr std::array<float, 3> kFormantsHz[] = {
      {730, 1090, 2440}, {530, 1840, 2480}, {270, 2290, 3010}, {570, 840, 2410}, {300, 870, 2240}};
  const auto hz = random.pick(kFormantsHz);
  Resonator f1(tract * hz[0], 90), f2(tract * hz[1], 110), f3(tract * hz[2], 170);
  Resonator f4(tract * 3600, 400), chest(pitch_hz, 150);
  Sawtooth glottis;
  const float glide = random.uniform(-0.2f, 0.15f) / duration_s;
  const float stress = random.uniform(0.4f, 1);
  for (std::size_t i = 0; i < out.size(); ++i) {
    const float t = seconds(i);
    const float x = glottis(pitch_hz * (1 + glide * t)) + 0.05f * random.normal();
    const float voiced = 0.3f * chest(x) + f1(x) - 0.8f * f2(x) + 0.5f * f3(x) - 0.3f * f4(x);
    out[i] += stress * fade(t, duration_s, 0.02f, 0.07f) * voiced;
  }
}

void add_fricative(Samples out, float duration_s, Random& random) {
  Resonator hiss(random.uniform(3500, 8000), 2000);
  for (std::size_t i = 0; i < out.size(); ++i) {
    out[i] += 0.08f * fade(seconds(i), duration_s, 0.03f, 0.02f) * hiss(random.normal());
  }
}

void speech(Samples out, Random& random) {
  const float voice_hz = random.log_uniform(95, 230);
  const float tract = std::pow(voice_hz / 110, 0.22f);
  for (float t = 0; t < seconds(out.size());) {
    const int syllables = 4 + random.below(8);
    for (int i = 0; i < syllables; ++i) {
      if (random.chance(0.3f)) {
        const float length_s = random.uniform(0.06f, 0.12f);
        add_fricative(during(out, t, length_s), length_s, random);
        t += length_s - 0.01f;
      } else if (random.chance(0.4f)) {
        t += 0.04f;
        add_burst(during(out, t, 1), {random.uniform(800, 4000), 2000}, 0.3f, 0.04f, random);
        t += 0.02f;
      }
      const float length_s = random.uniform(0.1f, 0.26f);
      const float intonation = random.uniform(1.05f, 1.25f) - 0.025f * static_cast<float>(i);
      add_vowel(during(out, t, length_s), length_s, voice_hz * intonation, tract, random);
      t += length_s - 0.02f;
    }
    t += random.uniform(0.2f, 0.6f);
  }
}

void bowed(Samples out, Random& random) {
  const float root_hz = 55 * std::exp2(static_cast<float>(3 + random.below(22)) / 12);
  const float size = std::sqrt(root_hz / 65);
  for (float start_s = 0; start_s < seconds(out.size());) {
    const float length_s = random.uniform(0.5f, 1.6f);
    const float hz = pentatonic_hz(root_hz, random.below(9));
    const float vibrato_hz = random.uniform(5, 6.5f);
    Resonator air(110 * size, 60), wood(220 * size, 120), top(480 * size, 300), bridge(1900, 1300);
    Sawtooth string;
    const Samples note = during(out, start_s, length_s);
    for (std::size_t i = 0; i < note.size(); ++i) {
      const float t = seconds(i);
      const float vibrato = 0.008f * std::min(1.0f, 3 * t) * std::sin(2 * kPi * vibrato_hz * t);
      const float x = string(hz * (1 + vibrato)) + 0.02f * random.normal();
      note[i] += fade(t, length_s, 0.09f, 0.15f) * (air(x) - wood(x) + top(x) - 0.5f * bridge(x));
    }
    start_s += length_s - 0.1f;
  }
}

void add_piano_note(Samples out, float hz, Random& random) {
  const float velocity = random.uniform(0.4f, 1);
  const float decay_s = 3 * std::sqrt(130 / hz);
  for (int partial = 1; partial <= 20; ++partial) {
    const auto n = static_cast<float>(partial);
    const float stretched_hz = n * hz * std::sqrt(1 + 4e-4f * n * n);
    if (stretched_hz > 9000) break;
    const float hammer = std::sin(kPi * n / 7.5f) / (n * (1 + stretched_hz / 1500));
    add_partial(out, stretched_hz, velocity * hammer, decay_s / (1 + 0.2f * n));
  }
  add_burst(out, {900, 1500}, 0.05f * velocity, 0.05f, random);
}

void piano(Samples out, Random& random) {
  const float root_hz = 55 * std::exp2(static_cast<float>(7 + random.below(12)) / 12);
  const float beat_s = random.uniform(0.18f, 0.32f);
  for (float t = 0; t < seconds(out.size());) {
    for (int note = random.below(3); note >= 0; --note) {
      add_piano_note(during(out, t, 6), pentatonic_hz(root_hz, random.below(17)), random);
    }
    t += beat_s * static_cast<float>(1 + random.below(2));
  }
}

void drums(Samples out, Random& random) {
  const float eighth_s = random.uniform(0.2f, 0.32f);
  for (int eighth = 0; static_cast<float>(eighth) * eighth_s < seconds(out.size()); ++eighth) {
    const Samples hit = during(out, static_cast<float>(eighth) * eighth_s, 2);
    const float ring_s = random.chance(0.15f) ? 0.8f : 0.12f;
    add_burst(hit, {9500, 4000}, random.uniform(0.1f, 0.25f), ring_s, random);
    if (eighth % 4 == 2) {
      add_partial(hit, 185, 0.5f, 0.2f);
      add_partial(hit, 330, 0.3f, 0.15f);
      add_burst(hit, {2500, 5000}, 0.5f, 0.3f, random);
    } else if (eighth % 4 == 0 || random.chance(0.25f)) {
      add_partial(hit, 58, 0.8f, 0.35f);
      add_partial(hit, 112, 0.4f, 0.12f);
      add_burst(hit, {1500, 2500}, 0.3f, 0.02f, random);
    }
  }
}

void castanets(Samples out, Random& random) {
  const float shell_hz = random.uniform(1500, 2400);
  for (float t = 0; t < seconds(out.size());) {
    for (int clack = random.chance(0.4f) ? 4 : 1; clack > 0; --clack) {
      const Samples hit = during(out, t, 1);
      const float force = random.uniform(0.4f, 1);
      add_partial(hit, shell_hz * random.uniform(0.95f, 1.05f), 0.6f * force, 0.04f);
      add_burst(hit, {2.3f * shell_hz, 5000}, force, 0.02f, random);
      t += 0.06f;
    }
    t += random.uniform(0.08f, 0.25f);
  }
}

void applause(Samples out, Random& random) {
  for (int person = 0; person < 8; ++person) {
    const float period_s = random.uniform(0.2f, 0.35f);
    const float hands_hz = random.log_uniform(800, 2800);
    const float force = random.uniform(0.3f, 1);
    for (float t = period_s * random.uniform(); t < seconds(out.size());) {
      const Resonator hands(hands_hz * random.uniform(0.85f, 1.15f), 900);
      add_burst(during(out, t, 1), hands, force, 0.03f, random);
      t += period_s * random.uniform(0.9f, 1.1f);
    }
  }
}

// Equally loud one-pole filters two octaves apart add up to a slope of 3 dB an octave.
void pink(Samples out, Random& random) {
  for (const float corner_hz : {40.0f, 160.0f, 640.0f, 2560.0f, 10240.0f}) {
    const float keep = std::exp(-2 * kPi * corner_hz / kRate);
    const float gain = std::sqrt(1 - keep * keep);
    float state = 0;
    for (float& sample : out) sample += state = keep * state + gain * random.normal();
  }
}

void rain(Samples out, Random& random) {
  pink(out, random);
  for (float t = 0; t < seconds(out.size());) {
    const Resonator drop(random.log_uniform(1200, 10000), 1500);
    add_burst(during(out, t, 1), drop, random.log_uniform(3, 70), 0.008f, random);
    t += random.uniform(0, 0.008f);
  }
}

// Struck bars, whose few partials are not harmonic and ring for long.
void struck(Samples out, std::initializer_list<float> ratios, float root_hz, Random& random) {
  for (float t = 0; t < seconds(out.size()); t += random.uniform(0.3f, 0.8f)) {
    const float hz = pentatonic_hz(root_hz, random.below(8));
    const float velocity = random.uniform(0.5f, 1);
    for (const float ratio : ratios) {
      if (ratio * hz < 18000)
        add_partial(during(out, t, 5), ratio * hz, velocity / ratio, 3 / ratio);
    }
  }
}

// A pipe's harmonics, each `falloff` times the last, and its breath. The pitch may waver by
// `vibrato` and rise by `glide`, both as shares of it.
void add_pipe(Samples out, float length_s, float hz, float falloff, float vibrato, float glide,
              Random& random) {
  const Samples note = during(out, 0, length_s);
  Resonator breath(2 * hz, 2000);
  double cycles = 0;
  for (std::size_t i = 0; i < note.size(); ++i) {
    const float t = seconds(i);
    cycles += hz * (1 + vibrato * std::sin(2 * kPi * 5.3f * t) + glide * t / length_s) / kRate;
    const std::complex turn = std::polar(1.0f, 2 * kPi * static_cast<float>(std::fmod(cycles, 1)));
    std::complex<float> sum;
    for (int harmonic = 0; harmonic < 8; ++harmonic) sum = (falloff * sum + 1.0f) * turn;
    note[i] += fade(t, length_s, 0.03f, 0.04f) * (sum.imag() + 0.01f * breath(random.normal()));
  }
}

// Held notes with vibrato, some of which glide, between fast runs.
void flute(Samples out, Random& random) {
  const float root_hz = random.log_uniform(260, 520);
  for (float t = 0; t < seconds(out.size());) {
    int step = random.below(4);
    for (int notes = random.below(7); notes > 0; --notes, t += 0.11f) {
      add_pipe(during(out, t, 1), 0.14f, pentatonic_hz(root_hz, step++), 0.5f, 0, 0, random);
    }
    const float length_s = random.uniform(0.6f, 1.5f);
    add_pipe(during(out, t, 2), length_s, pentatonic_hz(root_hz, step), 0.5f,
             random.uniform(0, 0.01f), random.chance(0.3f) ? 0.12f : 0, random);
    t += length_s;
  }
}

void organ(Samples out, Random& random) {
  const float root_hz = random.log_uniform(100, 200);
  for (float t = 0; t < seconds(out.size());) {
    const float length_s = random.uniform(0.7f, 1.8f);
    for (int voice = 0, step = random.below(4); voice < 4; ++voice, step += 2 + random.below(2)) {
      add_pipe(during(out, t, 2), length_s, pentatonic_hz(root_hz, step), 0.6f, 0, 0, random);
    }
    t += length_s;
  }
}

void tone(Samples out, float hz) {
  for (std::size_t i = 0; i < out.size(); ++i) {
    const double cycles = static_cast<double>(i) * hz / kSampleRate;
    out[i] = static_cast<float>(std::sin(2 * std::numbers::pi * cycles));
  }
}

}  // namespace

std::vector<float> synthesize(Sound sound, int frames, std::uint64_t seed, float tone_hz) {
  std::vector<float> out(frames);
  Random random(seed);
  // clang-format off
  switch (sound) {
    case Sound::speech:    speech(out, random); break;
    case Sound::bowed:     bowed(out, random); break;
    case Sound::piano:     piano(out, random); break;
    case Sound::drums:     drums(out, random); break;
    case Sound::castanets: castanets(out, random); break;
    case Sound::applause:  applause(out, random); break;
    case Sound::rain:      rain(out, random); break;
    case Sound::noise:     std::ranges::generate(out, [&] { return random.normal(); }); break;
    case Sound::pink:      pink(out, random); break;
    case Sound::tone:      tone(out, tone_hz); break;
    case Sound::click:     std::fill_n(out.begin(), std::min(frames, 1), 1.0f); return out;
    case Sound::bell:      struck(out, {1, 2.76f, 5.4f, 8.93f}, 880, random); break;
    case Sound::mallet:    struck(out, {1, 3.98f, 9.9f}, 260, random); break;
    case Sound::flute:     flute(out, random); break;
    case Sound::organ:     organ(out, random); break;
  }
  // clang-format on
  normalize(out);
  return out;
}

void normalize(std::vector<float>& samples) noexcept {
  double energy = 0;
  for (const float sample : samples) energy += double{sample} * sample;
  if (energy == 0) return;
  const auto gain = static_cast<float>(std::sqrt(static_cast<double>(samples.size()) / energy));
  for (float& sample : samples) sample *= gain;
}

}  // namespace bearing::sim
