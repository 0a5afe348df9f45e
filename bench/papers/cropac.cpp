// CroPaC against linear decoding, on the six scenes of the codec paper's listening test: three
// sources at 1 m to the left, front and right, in a small and a medium room.
//
//   paper_cropac [HEAD.sofa]

#include "bench/papers/score_table.h"

namespace bearing {
namespace {

using sim::Sound;

NamedScenes scenes() {
  const std::pair<std::string, sim::Room> rooms[] = {
      {"small ", {{6, 5, 3.1f}, {0.33f, 0.39f, 0.26f, 0.2f, 0.07f, 0.04f}}},
      {"medium ", {{10, 6, 3.15f}, {0.52f, 0.59f, 0.39f, 0.2f, 0.16f, 0.13f}}}};
  const std::pair<std::string, std::array<Sound, 3>> casts[] = {
      {"band", {Sound::castanets, Sound::bowed, Sound::drums}},
      {"mix", {Sound::rain, Sound::speech, Sound::piano}},
      {"speech", {Sound::speech, Sound::speech, Sound::speech}}};
  NamedScenes all;
  for (const auto& [room_name, room] : rooms) {
    for (const auto& [cast_name, sounds] : casts) {
      all.emplace_back(
          room_name + cast_name,
          sim::Scene{.duration_s = 4,
                     .sources = {{sounds[0], {90}}, {sounds[1], {0}}, {sounds[2], {-90}}},
                     .room = room});
    }
  }
  return all;
}

std::vector<ScoreColumn> columns() {
  return {{"linear 1", SceneShape::full(1), Method::linear},
          {"cropac 1", SceneShape::full(1), Method::cropac},
          {"linear 3", SceneShape::full(3), Method::linear}};
}

}  // namespace
}  // namespace bearing

int main(int argc, char** argv) {
  return bearing::run_score_table(argc, argv, bearing::scenes(), bearing::columns());
}
