#include "tools/lab/simulate/random_scene.h"

#include <algorithm>

#include "tools/lab/simulate/random.h"

namespace bearing::sim {
namespace {

struct RoomKind {
  Vec3 size_m;
  float rt60_s;      // at 500 Hz
  float per_octave;  // its ratio from one octave to the next
};

constexpr RoomKind kRoomKinds[] = {{{8, 5.5f, 3.1f}, 0.25f, 0.72f},
                                   {{5.5f, 4.4f, 2.8f}, 0.4f, 0.92f},
                                   {{11, 8, 3.6f}, 0.7f, 0.9f},
                                   {{25, 16, 10}, 1.2f, 0.88f}};

constexpr Sound kForeground[] = {Sound::speech, Sound::speech,    Sound::speech,   Sound::bowed,
                                 Sound::bowed,  Sound::piano,     Sound::piano,    Sound::drums,
                                 Sound::drums,  Sound::castanets, Sound::applause, Sound::rain};
constexpr Sound kInstruments[] = {Sound::bell,  Sound::flute, Sound::mallet,
                                  Sound::organ, Sound::bowed, Sound::piano};
constexpr Sound kBackground[] = {Sound::speech, Sound::applause, Sound::rain, Sound::pink};

Room random_room(const RoomKind& kind, Random& random) {
  const Vec3 size_m = random.uniform(0.9f, 1.2f) * kind.size_m;
  Room room{.size_m = size_m,
            .rt60_s = {},
            .listener_m = {random.uniform(-0.15f, 0.15f) * size_m.x,
                           random.uniform(-0.15f, 0.15f) * size_m.y, 1.4f - size_m.z / 2}};
  const float rt60_s = random.uniform(0.8f, 1.25f) * kind.rt60_s;
  for (int octave = -2; octave <= 4; ++octave) {
    room.rt60_s.push_back(rt60_s *
                          std::pow(kind.per_octave, static_cast<float>(std::max(octave, -1))));
  }
  return room;
}

// Sources keep within a third of the room's width of the listener, and off floor and ceiling.
Source random_source(float width_m, Random& random) {
  Source source{.sound = random.pick(kForeground), .level_db = random.uniform(-40, -30)};
  const float distance_m = random.uniform(0.5f, 1) * width_m / 3;
  const float spread_deg = random.chance(0.6f) ? 100 : 180;
  source.place = {.azimuth_deg = random.uniform(-spread_deg, spread_deg),
                  .elevation_deg = degrees(std::atan(random.uniform(-0.6f, 1.1f) / distance_m)),
                  .distance_m = distance_m};
  return source;
}

}  // namespace

Scene random_scene(std::uint64_t seed, float duration_s) {
  Random random(seed);
  Scene scene{.duration_s = duration_s, .seed = random.bits()};
  if (const auto kind = seed % (std::size(kRoomKinds) + 1); kind > 0) {
    scene.room = random_room(kRoomKinds[kind - 1], random);
  }
  constexpr int kCounts[] = {1, 2, 2, 3, 3, 3, 4, 5, 6};
  for (int count = random.pick(kCounts); count > 0; --count) {
    Source source = random_source(scene.room ? scene.room->size_m.y : 4, random);
    if (random.chance(0.2f)) {
      source.end = source.place;
      source.end->azimuth_deg += random.uniform(-60, 60) * duration_s;
    }
    scene.sources.push_back(source);
  }
  if (random.chance(0.3f)) {
    scene.sources.push_back(
        {.sound = random.pick(kBackground), .diffuse = true, .level_db = random.uniform(-52, -36)});
  }
  return scene;
}

Scene random_recital(std::uint64_t seed, float duration_s) {
  Random random(~seed);
  Scene scene{.duration_s = duration_s, .seed = random.bits()};
  const Room room = random_room(kRoomKinds[1 + random.below(3)], random);
  scene.room = room;
  scene.sources.push_back(random_source(room.size_m.y, random));
  scene.sources[0].sound = kInstruments[seed % std::size(kInstruments)];
  if (random.chance(0.3f)) {
    scene.sources.push_back(random_source(room.size_m.y, random));
    scene.sources[1].sound = random.chance(0.3f) ? Sound::speech : random.pick(kInstruments);
  }
  return scene;
}

}  // namespace bearing::sim
