// Two talkers at 60 and 240 degrees around the ring of 24 microphones, as in the paper on the
// circular array: their bearings, and the quality and cost of each way of separating them.
//
//   paper_separation

#include "tools/methods/separation.h"

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <ctime>
#include <utility>

#include "codec/array/array_presets.h"
#include "codec/dsp/stft.h"
#include "tools/lab/measure/probes.h"
#include "tools/lab/simulate/random.h"
#include "tools/lab/simulate/scene.h"

namespace bearing {
namespace {

constexpr float kSeconds = 6;
constexpr std::array<float, 2> kAzimuthsDeg = {60, 240};
constexpr float kLowHz = 300, kHighHz = 4000;
constexpr double kCapsuleNoiseDb = -60;

constexpr std::array<std::pair<const char*, Separation>, 3> kMethods = {
    {{"tikhonov", Separation::tikhonov}, {"focuss", Separation::focuss}, {"cs", Separation::cs}}};

using Pair = std::array<Audio, 2>;

SampleSource all_at_once(const Audio& audio) {
  return [rest = std::span(audio.samples)]() mutable { return std::exchange(rest, {}); };
}

Audio talker(int index, const std::optional<sim::Room>& room, const sim::Receiver& receiver) {
  const sim::Source source{sim::Sound::speech, {kAzimuthsDeg[index], 0, 1}};
  return sim::simulate({kSeconds, {source}, room, 1U + index}, receiver);
}

// How much more of talker 0 than of talker 1 a signal holds. The sparse methods are not linear, so
// the shares come from a least-squares fit of both dry talkers, by a gain for each bin.
double balance_db(const Audio& signal, const Pair& dry) {
  constexpr int kHop = 2400;
  Audio three = Audio::silence(3, signal.frames());
  for (int frame = 0; frame < signal.frames(); ++frame) {
    three.at(frame, 0) = dry[0].at(frame, 0);
    three.at(frame, 1) = dry[1].at(frame, 0);
    three.at(frame, 2) = signal.at(frame, 0);
  }
  StftAnalysis analysis(kHop, 3);
  Spectrum spectrum(kHop + 1, 3);
  std::vector<std::array<std::array<std::complex<double>, 3>, 2>> sums(kHop + 1);
  for (int start = 0; start + kHop <= signal.frames(); start += kHop) {
    analysis.process(std::span(three.samples).subspan(3 * start, 3 * kHop), spectrum);
    for (int bin = 0; bin <= kHop; ++bin) {
      for (int i = 0; i < 6; ++i)
        sums[bin][i / 3][i % 3] += std::conj(spectrum.at(bin, i / 3)) * spectrum.at(bin, i % 3);
    }
  }
  std::array<double, 2> energies{};
  for (int bin = 0; bin <= kHop; ++bin) {
    const float hz = Framing{kHop}.bin_hz(bin);
    if (hz < kLowHz || hz > kHighHz) continue;
    const auto& [a, b] = sums[bin];
    const std::complex<double> determinant = a[0] * b[1] - a[1] * b[0];
    energies[0] += std::norm((a[2] * b[1] - a[1] * b[2]) / determinant) * a[0].real();
    energies[1] += std::norm((a[0] * b[2] - a[2] * b[0]) / determinant) * b[1].real();
  }
  return 10 * std::log10(energies[0] / energies[1]);
}

// The dry talker over all else that the signal holds.
double fidelity_db(Audio signal, const Audio& dry) {
  signal.scale(-1);
  signal.add(dry);
  return band_level_db(dry, 0, kLowHz, kHighHz) - band_level_db(signal, 0, kLowHz, kHighHz);
}

Audio record(const MicrophoneArray& ring, const std::optional<sim::Room>& room) {
  Audio capsules = talker(0, room, sim::microphones(ring));
  capsules.add(talker(1, room, sim::microphones(ring)));
  sim::Random random(3);
  const auto noise = static_cast<float>(std::pow(10, kCapsuleNoiseDb / 20));
  for (float& sample : capsules.samples) sample += noise * random.normal();
  return capsules;
}

bool run(const char* title, const std::optional<sim::Room>& room) {
  const MicrophoneArray ring = find_array_preset("ring24").value();
  const Audio capsules = record(ring, room);
  const Pair dry = {talker(0, {}, sim::ambisonics(1)).first_channels(1),
                    talker(1, {}, sim::ambisonics(1)).first_channels(1)};

  std::vector<Vec3> bearings = find_bearings(ring, all_at_once(capsules));
  std::ranges::sort(bearings, {}, [](Vec3 bearing) { return -bearing.y; });
  std::printf("%s: found at", title);
  for (const Vec3 bearing : bearings) {
    std::printf(" (%.1f, %.1f)", std::fmod(azimuth_deg(bearing) + 360, 360),
                elevation_deg(bearing));
  }
  std::printf("\n%-10s%22s%22s%14s\n", "", "less of the other, dB", "over the rest, dB",
              "x real time");
  if (bearings.size() != 2) return false;

  const double at_capsule = balance_db(capsules.first_channels(1), dry);
  for (const auto& [name, method] : kMethods) {
    Audio parted{2, {}};
    const std::clock_t start = std::clock();
    separate(ring, all_at_once(capsules), bearings, method, [&](std::span<const float> samples) {
      parted.samples.insert(parted.samples.end(), samples.begin(), samples.end());
    });
    const double seconds = static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC;
    const Pair found = {Audio{1, parted.channel(0)}, Audio{1, parted.channel(1)}};
    std::printf("%-10s%14.1f%8.1f%14.1f%8.1f%14.1f\n", name, balance_db(found[0], dry) - at_capsule,
                at_capsule - balance_db(found[1], dry), fidelity_db(found[0], dry[0]),
                fidelity_db(found[1], dry[1]), kSeconds / seconds);
  }
  return true;
}

}  // namespace
}  // namespace bearing

int main() {
  const bool free_field = bearing::run("free field", {});
  const bool room = bearing::run("room", bearing::sim::Room{{6, 5, 3}, {0.3f}});
  return free_field && room ? 0 : 1;
}
