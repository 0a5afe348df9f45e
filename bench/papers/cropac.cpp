// CroPaC against linear decoding, on the six scenes of the codec paper's listening test: three
// sources at 1 m to the left, front and right, in a small and a medium room.
//
//   paper_cropac [HEAD.sofa]

#include <cstdio>

#include "codec/error.h"
#include "decoder/binaural_output.h"
#include "tools/measure/score.h"
#include "tools/render/direct_renderer.h"
#include "tools/simulate/scene.h"
#include "tools/sofa/sofa_file.h"

namespace bearing {
namespace {

using sim::Sound;

struct Column {
  const char* name;
  Method method;
  int order;
};

constexpr std::array<Column, 3> kColumns = {{{"linear 1", Method::linear, 1},
                                             {"cropac 1", Method::cropac, 1},
                                             {"linear 3", Method::linear, 3}}};

std::vector<std::pair<std::string, sim::Scene>> scenes() {
  const std::pair<std::string, sim::Room> rooms[] = {
      {"small ", {{6, 5, 3.1f}, {0.33f, 0.39f, 0.26f, 0.2f, 0.07f, 0.04f}}},
      {"medium ", {{10, 6, 3.15f}, {0.52f, 0.59f, 0.39f, 0.2f, 0.16f, 0.13f}}}};
  const std::pair<std::string, std::array<Sound, 3>> casts[] = {
      {"band", {Sound::castanets, Sound::bowed, Sound::drums}},
      {"mix", {Sound::rain, Sound::speech, Sound::piano}},
      {"speech", {Sound::speech, Sound::speech, Sound::speech}}};
  std::vector<std::pair<std::string, sim::Scene>> all;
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

void run(const HrirSet& head) {
  Listener listener(head);
  const auto headphones = std::make_shared<BinauralOutput>(head);
  const auto all = scenes();
  std::array<double, kColumns.size()> means{};

  std::printf("%-14s", "error");
  for (const Column& column : kColumns) std::printf("%10s", column.name);
  for (const auto& [name, scene] : all) {
    const Reference ears(listener, sim::simulate(scene, sim::ears(head)));
    const Audio ambix = sim::simulate(scene, sim::ambisonics(3));
    std::printf("\n%-14s", name.c_str());
    for (std::size_t i = 0; i < kColumns.size(); ++i) {
      const SceneShape shape = SceneShape::full(kColumns[i].order);
      const Audio heard{2, render_recording(shape, ambix.first_channels(shape.harmonics()).samples,
                                            {.method = kColumns[i].method}, headphones)};
      const double error = ears.score(heard).error;
      means[i] += error / static_cast<double>(all.size());
      std::printf("%10.2f", error);
    }
  }
  std::printf("\n%-14s", "mean");
  for (const double mean : means) std::printf("%10.2f", mean);
  std::printf("\n");
}

}  // namespace
}  // namespace bearing

int main(int argc, char** argv) {
  try {
    bearing::run(bearing::load_head(argc > 1 ? argv[1] : ""));
  } catch (const bearing::Error& error) {
    std::fprintf(stderr, "%s\n", error.what());
    return 1;
  }
  return 0;
}
