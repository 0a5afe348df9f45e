// The one-plus-three microphone with the method `full`, against two spherical arrays encoded
// linearly, on the scenes of its paper: a source in front and one to the left, dry and in a room.
//
//   paper_one_plus_three [HEAD.sofa]

#include "bench/papers/score_table.h"
#include "codec/array/array_presets.h"

namespace bearing {
namespace {

using sim::Sound;

NamedScenes scenes() {
  const sim::Room hall{
      {10, 6, 3.5f}, {0.52f, 0.59f, 0.39f, 0.2f, 0.16f, 0.13f}, {-0.55f, -0.57f, 0.23f}};
  const std::pair<std::string, std::optional<sim::Room>> rooms[] = {{"dry ", {}}, {"room ", hall}};
  const std::pair<std::string, std::array<Sound, 2>> casts[] = {
      {"music", {Sound::castanets, Sound::bowed}},
      {"speech", {Sound::speech, Sound::speech}},
      {"mix", {Sound::rain, Sound::piano}}};
  NamedScenes all;
  for (const auto& [room_name, room] : rooms) {
    for (const auto& [cast_name, sounds] : casts) {
      all.emplace_back(
          room_name + cast_name,
          sim::Scene{
              .duration_s = 4, .sources = {{sounds[0], {0}}, {sounds[1], {90}}}, .room = room});
    }
  }
  return all;
}

std::vector<ScoreColumn> columns() {
  const auto preset = [](const char* name) { return find_array_preset(name).value(); };
  return {{"1+3 full", preset("one-plus-three"), Method::full},
          {"tetra linear", preset("tetra"), Method::linear},
          {"tetra full", preset("tetra"), Method::full},
          {"zylia linear", preset("zylia"), Method::linear}};
}

}  // namespace
}  // namespace bearing

int main(int argc, char** argv) {
  return bearing::run_score_table(argc, argv, bearing::scenes(), bearing::columns());
}
