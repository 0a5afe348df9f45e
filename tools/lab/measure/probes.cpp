#include "tools/lab/measure/probes.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <limits>

#include "codec/dsp/fft.h"
#include "codec/dsp/spectrum.h"

namespace bearing {
namespace {

constexpr int kW = 0, kY = 1, kZ = 2, kX = 3;
constexpr double kTiny = 1e-30;

double decibels(double power) { return 10 * std::log10(power + kTiny); }

double mean_product(const Audio& audio, int a, int b) {
  const int frames = audio.frames();
  double sum = 0;
  for (int frame = 0; frame < frames; ++frame) {
    sum += double{audio.at(frame, a)} * audio.at(frame, b);
  }
  return sum / std::max(frames, 1);
}

double total_power(const Audio& audio, int channels) {
  double power = 0;
  for (int c = 0; c < channels; ++c) power += mean_product(audio, c, c);
  return power;
}

// Intensity over energy density: a unit vector for a plane wave.
Vec3 relative_intensity(const Audio& ambix) {
  const double energy = total_power(ambix, 4) / 2 + kTiny;
  const auto along = [&](int axis) {
    return static_cast<float>(mean_product(ambix, kW, axis) / energy);
  };
  return {along(kX), along(kY), along(kZ)};
}

}  // namespace

double level_db(const Audio& audio, int channel) {
  return decibels(mean_product(audio, channel, channel));
}

double total_level_db(const Audio& audio) { return decibels(total_power(audio, audio.channels)); }

double band_level_db(const Audio& audio, int channel, float low_hz, float high_hz) {
  const int frames = audio.frames();
  const int size = static_cast<int>(std::bit_ceil(static_cast<unsigned>(frames + 2)));
  std::vector<float> samples(size);
  double window_energy = kTiny;
  for (int i = 0; i < frames; ++i) {
    const double window = std::pow(std::sin(std::numbers::pi * (i + 0.5) / frames), 2);
    samples[i] = static_cast<float>(window * audio.at(i, channel));
    window_energy += window * window;
  }
  std::vector<Complex> bins(size / 2 + 1);
  RealFft(size).forward(samples, bins);
  double energy = 0;
  for (int bin = 0; bin <= size / 2; ++bin) {
    const double hz = static_cast<double>(bin) * kSampleRate / size;
    if (hz >= low_hz && hz < high_hz) energy += 2 * std::norm(bins[bin]);
  }
  return decibels(energy / size / window_energy);
}

float peak(const Audio& audio) {
  float largest = 0;
  for (const float sample : audio.samples) {
    if (!std::isfinite(sample)) return std::numeric_limits<float>::infinity();
    largest = std::max(largest, std::abs(sample));
  }
  return largest;
}

double difference_db(const Audio& reference, const Audio& test) {
  if (reference.channels != test.channels || reference.frames() != test.frames()) {
    return std::numeric_limits<double>::infinity();
  }
  Audio difference = reference;
  difference.scale(-1);
  difference.add(test);
  return decibels(total_power(difference, difference.channels) /
                  (total_power(reference, reference.channels) + kTiny));
}

Vec3 intensity_direction(const Audio& ambix) { return normalized(relative_intensity(ambix)); }

double diffuseness(const Audio& ambix) { return 1 - length(relative_intensity(ambix)); }

}  // namespace bearing
