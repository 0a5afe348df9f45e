#include "tools/lab/simulate/scene.h"

#include <algorithm>

#include "codec/base/error.h"
#include "codec/base/framing.h"
#include "tools/lab/measure/convolver.h"
#include "tools/lab/simulate/random.h"

namespace bearing::sim {
namespace {

// How often a moving source gets a new response.
constexpr int kDirectStep = kSampleRate / 100;
constexpr int kReflectionStep = kSampleRate;

int to_frames(float seconds) {
  return static_cast<int>(std::lround(double{seconds} * kSampleRate));
}

Audio dry_signal(const Source& source, int frames, std::uint64_t seed) {
  Audio dry = Audio::silence(1, frames);
  if (source.samples.empty()) {
    dry.samples = synthesize(source.sound, frames, seed, source.tone_hz);
  } else {
    for (int i = 0; i < frames; ++i) dry.samples[i] = source.samples[i % source.samples.size()];
    normalize(dry.samples);
  }
  dry.scale(std::pow(10.0f, source.level_db / 20));
  return dry;
}

// With its whole tail.
Audio convolve(const Audio& dry, const Audio& response) {
  return Convolver({&response, 1}).apply(dry.excerpt(0, dry.frames() + response.frames()));
}

// Where a source is at every `step` frames, up to and beyond its last. One place if it is still.
std::vector<Place> path(const Source& source, int frames, int step) {
  if (!source.end) return {source.place};
  std::vector<Place> places;
  for (int frame = 0; frame < frames + step; frame += step) {
    const float t = std::min(1.0f, static_cast<float>(frame) / static_cast<float>(frames));
    places.push_back({std::lerp(source.place.azimuth_deg, source.end->azimuth_deg, t),
                      std::lerp(source.place.elevation_deg, source.end->elevation_deg, t),
                      std::lerp(source.place.distance_m, source.end->distance_m, t)});
  }
  return places;
}

// Adds a source to `out` from frame `first`, cross-fading the responses along its path.
void add_along_path(const Source& source, const Audio& dry, int step,
                    const std::function<Audio(const Place&)>& respond, int first, Audio& out) {
  const std::vector<Place> places = path(source, dry.frames(), step);
  if (places.size() == 1) return out.add(convolve(dry, respond(source.place)), first);
  for (int i = 0; i < std::ssize(places); ++i) {
    const int start = (i - 1) * step;
    Audio piece = dry.excerpt(start, 2 * step);
    const float gain = source.place.distance_m / places[i].distance_m / static_cast<float>(step);
    for (int n = 0; n < 2 * step; ++n) {
      piece.samples[n] *= gain * static_cast<float>(step - std::abs(n - step));
    }
    out.add(convolve(piece, respond(places[i])), first + start);
  }
}

// Each direction plays its own stretch of the sound, too far from the others to be coherent.
Audio diffuse_field(const Source& source, int frames, const Receiver& receiver, Random random) {
  constexpr int kStagger = kSampleRate / 10, kGroup = 12;
  static_assert(kDiffuseDirections % kGroup == 0);
  Audio dry = dry_signal(source, frames + kDiffuseDirections * kStagger, random.bits());
  dry.scale(1 / std::sqrt(float{kDiffuseDirections}));
  const std::vector<Vec3> directions = fibonacci_sphere(kDiffuseDirections);

  Audio field = Audio::silence(receiver.channels, frames);
  Audio waves = Audio::silence(kGroup, frames);
  for (int first = 0; first < kDiffuseDirections; first += kGroup) {
    for (int wave = 0; wave < kGroup; ++wave) {
      // The directions run from top to bottom: shuffled, so that an event does not sweep down.
      const int turn = (first + wave) * 49 % kDiffuseDirections;
      const int start = turn * kStagger + random.below(kStagger / 2);
      for (int i = 0; i < frames; ++i) waves.at(i, wave) = dry.samples[start + i];
    }
    field.add(receiver.hear(std::span(directions).subspan(first, kGroup), waves));
  }
  return field;
}

void add_source(const Scene& scene, const Source& source, const Receiver& receiver, Random random,
                Audio& out) {
  const int first = to_frames(source.start_s);
  const int last = std::min(to_frames(source.stop_s.value_or(scene.duration_s)), out.frames());
  if (last <= first) return;
  if (source.diffuse) return out.add(diffuse_field(source, last - first, receiver, random), first);

  const Audio dry = dry_signal(source, last - first, random.bits());
  const auto direct = [&](const Place& place) {
    return receiver.respond(std::array{place.direction()}).front();
  };
  add_along_path(source, dry, kDirectStep, direct, first - receiver.lead, out);
  if (!scene.room) return;
  const auto walls = [&, seed = random.bits()](const Place& place) {
    return reflections(*scene.room, place.position_m(), receiver, seed);
  };
  add_along_path(source, dry, kReflectionStep, walls, first, out);
}

}  // namespace

bool stays_inside(const Source& source, const Room& room) {
  constexpr int kChecks = 1000;
  const auto inside = [&](const Place& place) { return room.contains(place.position_m()); };
  return source.diffuse || std::ranges::all_of(path(source, kChecks, 1), inside);
}

Audio simulate(const Scene& scene, const Receiver& receiver) {
  Audio out = Audio::silence(receiver.channels, to_frames(scene.duration_s));
  Random seeds(scene.seed);
  for (const Source& source : scene.sources) {
    if (scene.room && !stays_inside(source, *scene.room))
      throw Error("a source is outside the room");
    add_source(scene, source, receiver, Random(seeds.bits()), out);
  }
  return out;
}

Audio plane_wave(std::vector<float> samples, Vec3 direction, const Receiver& receiver) {
  return receiver.hear({&direction, 1}, {1, std::move(samples)});
}

}  // namespace bearing::sim
