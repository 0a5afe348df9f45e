#include "tools/lab/simulate/room.h"

#include <algorithm>
#include <bit>

#include "codec/dsp/fft.h"
#include "codec/dsp/spectrum.h"
#include "tools/lab/simulate/random.h"

namespace bearing::sim {
namespace {

constexpr float kMetresPerSample = kSpeedOfSound / kSampleRate;
constexpr int kEarlyImages = 60;
constexpr float kLowestOctaveHz = 125;
constexpr int kRinging = 1024;  // samples left for a receiver's response

float volume_m3(const Room& room) { return room.size_m.x * room.size_m.y * room.size_m.z; }

// Along one axis, relative to the listener. The source itself comes first.
std::vector<float> mirror_images(float size_m, float listener_m, float source_m, float reach_m) {
  std::vector<float> images{source_m};
  for (int n = 1; static_cast<float>(n - 1) * size_m < reach_m; ++n) {
    const float mirrored = (n % 2 == 0 ? 1.0f : -1.0f) * (listener_m + source_m) - listener_m;
    images.push_back(mirrored + static_cast<float>(n) * size_m);
    images.push_back(mirrored - static_cast<float>(n) * size_m);
  }
  return images;
}

// The nearest images, nearest first. Each has a room's volume to itself, which says how far to
// look.
std::vector<Vec3> early_images(const Room& room, Vec3 source_m) {
  const float reach_m =
      length(source_m) + std::cbrt(kEarlyImages * volume_m3(room) * 3 / (4 * kPi));
  std::vector<Vec3> images;
  for (const float x : mirror_images(room.size_m.x, room.listener_m.x, source_m.x, reach_m)) {
    for (const float y : mirror_images(room.size_m.y, room.listener_m.y, source_m.y, reach_m)) {
      for (const float z : mirror_images(room.size_m.z, room.listener_m.z, source_m.z, reach_m)) {
        const Vec3 image{x, y, z};
        if (image != source_m && length(image) < reach_m) images.push_back(image);
      }
    }
  }
  std::ranges::stable_sort(images, {}, length);
  images.resize(std::min<std::size_t>(images.size(), kEarlyImages));
  return images;
}

// The number of images per second grows with the square of the distance, as their energy falls
// with it. Beyond one per sample and direction, they merge.
Audio late_arrivals(const Room& room, float distance_m, int first, int frames, Random random) {
  Audio waves = Audio::silence(kDiffuseDirections, frames);
  const float energy = 4 * kPi * kMetresPerSample / volume_m3(room) / kDiffuseDirections;
  for (int frame = first; frame < frames; ++frame) {
    const float path_m = distance_m + static_cast<float>(frame) * kMetresPerSample;
    const float probability = std::min(1.0f, energy * path_m * path_m);
    const float amplitude = distance_m * std::sqrt(energy / probability);
    for (int direction = 0; direction < kDiffuseDirections; ++direction) {
      const float draw = random.uniform(-1, 1);
      if (std::abs(draw) < probability) waves.at(frame, direction) = std::copysign(amplitude, draw);
    }
  }
  return waves;
}

// The response if the walls absorbed nothing.
Audio lossless_response(const Room& room, Vec3 source_m, const Receiver& receiver, int frames,
                        std::uint64_t seed) {
  const float distance_m = length(source_m);
  const auto arrival = [&](float path_m) {
    return static_cast<int>(std::lround((path_m - distance_m) / kMetresPerSample));
  };

  std::vector<Vec3> images = early_images(room, source_m);
  const float reach_m = length(images.back());
  Audio early = Audio::silence(static_cast<int>(images.size()), arrival(reach_m) + kRinging);
  for (int i = 0; i < early.channels; ++i) {
    const float path_m = length(images[i]);
    early.at(std::max(arrival(path_m), 0), i) = distance_m / path_m;
    images[i] = normalized(images[i]);
  }
  const Audio late = late_arrivals(room, distance_m, arrival(reach_m), frames, Random(seed));
  Audio response = receiver.hear(fibonacci_sphere(kDiffuseDirections), late);
  response.add(receiver.hear(images, early));
  return response;
}

// Triangles over log frequency, which add up to 1.
std::vector<float> octave_shares(int octave, int octaves, int bins) {
  std::vector<float> shares(bins);
  for (int bin = 0; bin < bins; ++bin) {
    const float hz = static_cast<float>(bin) * (kSampleRate / 2.0f) / static_cast<float>(bins - 1);
    const float place =
        std::min(std::log2(std::max(hz / kLowestOctaveHz, 1.0f)), static_cast<float>(octaves - 1));
    shares[bin] = std::max(0.0f, 1 - std::abs(place - static_cast<float>(octave)));
  }
  return shares;
}

// Lets each octave decay from the moment that the sound leaves the source.
Audio absorb(const Audio& lossless, std::span<const float> rt60_s, float travel_s) {
  const int frames = lossless.frames();
  const int size = static_cast<int>(std::bit_ceil(static_cast<unsigned>(frames + 2 * kRinging)));
  const int octaves = static_cast<int>(rt60_s.size());
  RealFft fft(size);
  std::vector<float> samples(size), envelope(frames);
  std::vector<Complex> band(size / 2 + 1);
  std::vector spectra(lossless.channels, band);
  for (int channel = 0; channel < lossless.channels; ++channel) {
    lossless.read(channel, 0, samples);
    fft.forward(samples, spectra[channel]);
  }

  Audio response = Audio::silence(lossless.channels, frames);
  for (int octave = 0; octave < octaves; ++octave) {
    const std::vector<float> shares = octave_shares(octave, octaves, size / 2 + 1);
    for (int i = 0; i < frames; ++i) {
      const float decays = (travel_s + static_cast<float>(i) / kSampleRate) / rt60_s[octave];
      envelope[i] = std::pow(1e-3f, std::min(decays, 4.0f)) / static_cast<float>(size);
    }
    for (int channel = 0; channel < lossless.channels; ++channel) {
      std::ranges::transform(spectra[channel], shares, band.begin(), std::multiplies());
      fft.inverse(band, samples);
      for (int i = 0; i < frames; ++i) response.at(i, channel) += envelope[i] * samples[i];
    }
  }
  return response;
}

}  // namespace

bool Room::contains(Vec3 position_m) const noexcept {
  const Vec3 twice = 2 * (listener_m + position_m);
  return std::abs(twice.x) < size_m.x && std::abs(twice.y) < size_m.y &&
         std::abs(twice.z) < size_m.z;
}

Audio reflections(const Room& room, Vec3 source_m, const Receiver& receiver, std::uint64_t seed) {
  const int frames = static_cast<int>(std::ranges::max(room.rt60_s) * kSampleRate) + kRinging;
  return absorb(lossless_response(room, source_m, receiver, frames, seed), room.rt60_s,
                length(source_m) / kSpeedOfSound);
}

}  // namespace bearing::sim
