// The simulator's scenes. Sound costs far more than parsing, so only short scenes make any.
#include <cmath>

#include "tools/dev/fuzz/support.h"
#include "tools/lab/simulate/scene_file.h"
#include "tools/text/json.h"

namespace bearing::fuzz {
namespace {

constexpr float kShortS = 0.05f;

// A scene may name any file, and a fuzzer must not wander over the disk.
void stay_in_folder(const Json& scene) {
  for (const Json& source : scene.at("sources").items()) {
    const Json* file = source.find("file");
    if (file && file->string().find('/') != std::string::npos) file->fail("is in another folder");
  }
}

bool is_short(const sim::Scene& scene) {
  return scene.duration_s <= kShortS && scene.sources.size() <= 3 &&
         (!scene.room || std::ranges::max(scene.room->rt60_s) <= kShortS);
}

void use_scene(Bytes input) {
  const Text text = text_of(input);
  stay_in_folder(Json::parse(text));
  const sim::Scene scene = sim::parse_scene(text, kFolder / "seeds").scene;
  if (!is_short(scene)) return;
  const Audio audio = sim::simulate(scene, sim::ambisonics(0));
  require(std::ranges::all_of(audio.samples, [](float sample) { return std::isfinite(sample); }),
          "samples are finite");
}

std::vector<Input> scene_seeds() {
  return text_seeds({
      R"({"sources": [{"sound": "piano", "azimuth_deg": 90}, {"sound": "rain", "diffuse": true}]})",
      R"({"duration_s": 0.01, "seed": 7, "receiver": "binaural", "sources": [
          {"sound": "tone", "tone_hz": 440, "level_db": -6, "start_s": 0.001, "stop_s": 0.009},
          {"sound": "speech", "elevation_deg": 20, "end": {"azimuth_deg": -90, "distance_m": 3}}]})",
      R"({"duration_s": 0.002, "sources": [{"sound": "drums"}, {"sound": "bowed"}]} // short)",
      R"({"duration_s": 0.005, "sources": [{"sound": "click", "distance_m": 1.5}],
          "room": {"size_m": [6, 5, 3], "rt60_s": [0.03, 0.02], "listener_m": [0.5, 0, 0]}})",
  });
}

}  // namespace

const Target kScene{"scene", accepts<use_scene>, scene_seeds};

}  // namespace bearing::fuzz
