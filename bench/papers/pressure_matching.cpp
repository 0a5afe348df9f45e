// Pressure matching on the paper's square of 32 loudspeakers, in a free field and in its live room.
// Noise from several directions is rendered to samples and sent through the room. The error is the
// energy of the difference from the plane wave, from 200 to 900 Hz, relative to the wave's.

#include "decoder/outputs/pressure_matching.h"

#include <cstdio>

#include "codec/array/array_presets.h"
#include "codec/dsp/fft.h"
#include "tools/lab/simulate/scene.h"
#include "tools/methods/direct_renderer.h"

namespace bearing {
namespace {

using Bins = std::vector<Complex>;

constexpr int kFrames = 32768;
constexpr int kPoints = 24;
constexpr std::array kAzimuthsDeg = {0.0f, 25.0f, 60.0f, 240.0f};

float wavenumber(int bin) {
  return 2 * kPi * static_cast<float>(bin) * kSampleRate / kFrames / kSpeedOfSound;
}

Bins transform(const Audio& audio, int channel) {
  static RealFft fft(kFrames);
  std::vector<float> samples(kFrames);
  audio.read(channel, 0, samples);
  Bins bins(kFrames / 2 + 1);
  fft.forward(samples, bins);
  return bins;
}

// 1.62 m a side, with a loudspeaker every 0.18 m but none in the corners.
Layout square() {
  Layout layout;
  for (int i = 0; i < 32; ++i) {
    const Vec3 on_front{0.81f, 0.18f * (static_cast<float>(i % 8) - 3.5f), 0};
    const int side = i / 8;
    const Vec3 position =
        Quaternion::from_head_angles(90 * static_cast<float>(side), 0, 0).rotate(on_front);
    layout.loudspeakers.push_back({i, normalized(position), length(position)});
  }
  return layout;
}

// Omnis spread evenly over a disc, none of them on a control point.
MicrophoneArray disc(float radius_m) {
  MicrophoneArray array{.name = "disc", .capsules = {}};
  for (int i = 0; i < kPoints; ++i) {
    const auto at = static_cast<float>(i);
    array.capsules.push_back(
        {radius_m * std::sqrt((at + 0.5f) / kPoints) * direction_from(-137.508f * at, 0)});
  }
  return array;
}

// [loudspeaker][capsule]: a point source, and the room's reflections of it.
std::vector<std::vector<Bins>> transfer(const Layout& layout, const MicrophoneArray& array,
                                        const std::optional<sim::Room>& room) {
  const sim::Receiver receiver = sim::microphones(array);
  std::vector<std::vector<Bins>> paths;
  for (const Loudspeaker& speaker : layout.loudspeakers) {
    const Vec3 position = speaker.distance_m * speaker.direction;
    const Audio echoes = room ? sim::reflections(*room, position, receiver, speaker.channel)
                              : Audio::silence(array.channels(), 1);
    paths.emplace_back();
    for (int capsule = 0; capsule < array.channels(); ++capsule) {
      Bins& bins = paths.back().emplace_back(transform(echoes, capsule));
      const float direct_m = length(position - array.capsules[capsule].position_m);
      for (int bin = 0; bin < std::ssize(bins); ++bin) {
        bins[bin] =
            std::polar(1 / direct_m, -wavenumber(bin) * direct_m) +
            std::polar(1 / speaker.distance_m, -wavenumber(bin) * speaker.distance_m) * bins[bin];
      }
    }
  }
  return paths;
}

RoomResponses measure(const Layout& layout, const sim::Room& room) {
  RoomResponses responses{*find_array_preset("ring24"), {}};
  RealFft fft(kFrames);
  std::vector<float> samples(kFrames);
  for (const std::vector<Bins>& capsules : transfer(layout, responses.array, room)) {
    Audio recording = Audio::silence(responses.array.channels(), kFrames);
    for (int capsule = 0; capsule < recording.channels; ++capsule) {
      fft.inverse(capsules[capsule], samples);
      for (int i = 0; i < kFrames; ++i) recording.at(i, capsule) = samples[i] / kFrames;
    }
    responses.samples.push_back(std::move(recording.samples));
  }
  return responses;
}

class Experiment {
 public:
  Experiment(float radius_m, const std::optional<sim::Room>& room)
      : points_(disc(radius_m)), paths_(transfer(layout_, points_, room)), any_level_(room) {}

  [[nodiscard]] double error_db(const std::shared_ptr<const Output>& output, Method method,
                                int order) const {
    Sums sums;
    for (const float azimuth : kAzimuthsDeg) {
      const Vec3 direction = direction_from(azimuth, 0);
      const Audio scene = sim::plane_wave(sim::synthesize(sim::Sound::noise, kFrames / 2, 1),
                                          direction, sim::ambisonics(order))
                              .excerpt(-kFrames / 8, kFrames);
      const Audio drive{output->channels(), render_recording(SceneShape::full(order), scene.samples,
                                                             {.method = method}, output)};
      add(transform(scene, 0), direction, drive, sums);
    }
    const double gain = any_level_ ? sums.cross / sums.heard : 1;
    return 10 * std::log10(1 + (gain * gain * sums.heard - 2 * gain * sums.cross) / sums.wanted);
  }

 private:
  struct Sums {
    double wanted = 0, heard = 0, cross = 0;
  };

  void add(const Bins& wave, Vec3 direction, const Audio& drive, Sums& sums) const {
    std::vector<Bins> drives(drive.channels);
    for (int channel = 0; channel < drive.channels; ++channel) {
      drives[channel] = transform(drive, channel);
    }
    const float farthest_m = layout_.farthest_m();
    for (int point = 0; point < kPoints; ++point) {
      const float path_m = farthest_m - dot(direction, points_.capsules[point].position_m);
      for (int bin = 200 * kFrames / kSampleRate; bin <= 900 * kFrames / kSampleRate; ++bin) {
        const Complex wanted = wave[bin] * std::polar(1 / farthest_m, -wavenumber(bin) * path_m);
        Complex heard;
        for (int i = 0; i < drive.channels; ++i) heard += drives[i][bin] * paths_[i][point][bin];
        sums.wanted += std::norm(wanted);
        sums.heard += std::norm(heard);
        sums.cross += (heard * std::conj(wanted)).real();
      }
    }
  }

  Layout layout_ = square();
  MicrophoneArray points_;
  std::vector<std::vector<Bins>> paths_;
  bool any_level_;  // a room changes the level, which is no fault of the match
};

void run() {
  const Layout layout = square();
  const sim::Room live{{3.6f, 3.6f, 2}, {0.25f}, {0.1f, -0.15f, 0.1f}};
  const auto panning = std::make_shared<LoudspeakerOutput>(layout);
  const auto modelled = std::make_shared<PressureMatchingOutput>(layout, PressureMatching{});
  const auto measured = std::make_shared<PressureMatchingOutput>(
      layout, PressureMatching{.room = measure(layout, live)});

  std::printf("%-44s%10s%10s\n", "error within 0.3 m, dB", "linear 7", "codec 3");
  const auto report = [](const char* name, const Experiment& experiment, const auto& output) {
    std::printf("%-44s%10.1f%10.1f\n", name, experiment.error_db(output, Method::linear, 7),
                experiment.error_db(output, Method::codec, 3));
  };
  const Experiment outdoors(0.3f, std::nullopt), indoors(0.3f, live);
  report("free field, panning", outdoors, panning);
  report("free field, matching", outdoors, modelled);
  report("live room, matching by the free-field model", indoors, modelled);
  report("live room, matching by measured responses", indoors, measured);
}

}  // namespace
}  // namespace bearing

int main() { bearing::run(); }
