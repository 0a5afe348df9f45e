#include "tools/lab/simulate/scene_file.h"

#include <limits>

#include "codec/base/framing.h"
#include "tools/files/audio_reader.h"
#include "tools/text/json.h"

namespace bearing::sim {
namespace {

constexpr double kMaxDurationS = 600;  // a scene is made in memory
constexpr double kMaxSizeM = 100;
constexpr int kMaxOctaves = 8;

// Leaves the default in `value` if the key is absent.
void read(const Json& object, std::string_view key, Quantity quantity, double min, double max,
          float& value) {
  value = static_cast<float>(object.number_or(key, value, min, max, quantity));
}

Vec3 parse_vector(const Json& json, double min, double max) {
  const std::vector<Json>& items = json.items();
  if (items.size() != 3) json.fail("needs three numbers: x, y and z");
  const auto part = [&](int axis) {
    return static_cast<float>(items[axis].measure(Quantity::length, min, max));
  };
  return {part(0), part(1), part(2)};
}

Room parse_room(const Json& json) {
  json.allow_only({"size_m", "rt60_s", "listener_m"});
  Room room{.size_m = parse_vector(json.at("size_m"), 1, kMaxSizeM), .rt60_s = {}};
  const Json& times = json.at("rt60_s");
  for (const Json& time : times.is_array() ? std::span(times.items()) : std::span(&times, 1)) {
    room.rt60_s.push_back(static_cast<float>(time.measure(Quantity::time, 0.02, 10)));
  }
  if (room.rt60_s.empty() || room.rt60_s.size() > kMaxOctaves) {
    times.fail("needs one to eight times, by octave from 125 Hz");
  }
  if (const Json* listener = json.find("listener_m")) {
    room.listener_m = parse_vector(*listener, -kMaxSizeM, kMaxSizeM);
    if (!room.contains({})) listener->fail("is outside the room, whose centre is 0, 0, 0");
  }
  return room;
}

void read_place(const Json& json, Place& place) {
  read(json, "azimuth_deg", Quantity::angle, -36000, 36000, place.azimuth_deg);
  read(json, "elevation_deg", Quantity::angle, -90, 90, place.elevation_deg);
  read(json, "distance_m", Quantity::length, 0.1, kMaxSizeM, place.distance_m);
}

std::vector<float> read_sound_file(const Json& name, const std::filesystem::path& folder) {
  AudioReader reader(folder / name.string());
  const Audio audio{reader.info().channels, reader.read_all(kSampleRate)};
  if (audio.samples.empty()) name.fail("has no samples");
  return audio.channel(0);
}

Source parse_source(const Json& json, const std::filesystem::path& folder) {
  json.allow_only({"sound", "file", "azimuth_deg", "elevation_deg", "distance_m", "end", "diffuse",
                   "level_db", "start_s", "stop_s", "tone_hz"});
  Source source;
  const Json *sound = json.find("sound"), *file = json.find("file");
  if ((sound == nullptr) == (file == nullptr)) json.fail("a source needs either 'sound' or 'file'");
  if (sound) source.sound = Sound{sound->choice({kSoundNames.begin(), kSoundNames.end()})};
  if (file) source.samples = read_sound_file(*file, folder);

  read_place(json, source.place);
  if (const Json* end = json.find("end")) {
    end->allow_only({"azimuth_deg", "elevation_deg", "distance_m"});
    read_place(*end, source.end.emplace(source.place));
  }
  if (const Json* diffuse = json.find("diffuse")) source.diffuse = diffuse->boolean();
  read(json, "level_db", Quantity::count, -120, 20, source.level_db);
  read(json, "start_s", Quantity::time, 0, kMaxDurationS, source.start_s);
  if (const Json* stop = json.find("stop_s"))
    source.stop_s = stop->measure(Quantity::time, source.start_s, kMaxDurationS);
  read(json, "tone_hz", Quantity::count, 1, 23000, source.tone_hz);
  return source;
}

}  // namespace

SceneFile parse_scene(const Text& text, const std::filesystem::path& folder) {
  const Json json = Json::parse(text);
  json.allow_only({"duration_s", "receiver", "room", "sources", "seed"});
  SceneFile file;
  Scene& scene = file.scene;
  read(json, "duration_s", Quantity::time, 0, kMaxDurationS, scene.duration_s);
  if (const Json* receiver = json.find("receiver")) file.receiver = receiver->string();
  if (const Json* seed = json.find("seed"))
    scene.seed = seed->integer(0, std::numeric_limits<int>::max());
  if (const Json* room = json.find("room")) scene.room = parse_room(*room);
  for (const Json& item : json.at("sources").items()) {
    const Source& source = scene.sources.emplace_back(parse_source(item, folder));
    if (scene.room && !stays_inside(source, *scene.room)) item.fail("a source is outside the room");
  }
  warn_of_radians(json, {"azimuth_deg", "elevation_deg"});
  return file;
}

}  // namespace bearing::sim
