// The one-plus-three microphone with the method `full`, against two spherical arrays encoded
// linearly, on the scenes of its paper: a source in front and one to the left, dry and in a room.
//
//   paper_one_plus_three [HEAD.sofa]

#include <cstdio>

#include "codec/array_presets.h"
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
  const char* array;
  Method method;
};

constexpr std::array<Column, 4> kColumns = {{{"1+3 full", "one-plus-three", Method::full},
                                             {"tetra linear", "tetra", Method::linear},
                                             {"tetra full", "tetra", Method::full},
                                             {"zylia linear", "zylia", Method::linear}}};

std::vector<std::pair<std::string, sim::Scene>> scenes() {
  const sim::Room hall{
      {10, 6, 3.5f}, {0.52f, 0.59f, 0.39f, 0.2f, 0.16f, 0.13f}, {-0.55f, -0.57f, 0.23f}};
  const std::pair<std::string, std::optional<sim::Room>> rooms[] = {{"dry ", {}}, {"room ", hall}};
  const std::pair<std::string, std::array<Sound, 2>> casts[] = {
      {"music", {Sound::castanets, Sound::bowed}},
      {"speech", {Sound::speech, Sound::speech}},
      {"mix", {Sound::rain, Sound::piano}}};
  std::vector<std::pair<std::string, sim::Scene>> all;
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

void run(const HrirSet& head) {
  Listener listener(head);
  const auto headphones = std::make_shared<BinauralOutput>(head);
  const auto all = scenes();
  std::array<double, kColumns.size()> means{};

  std::printf("%-14s", "error");
  for (const Column& column : kColumns) std::printf("%14s", column.name);
  for (const auto& [name, scene] : all) {
    const Reference ears(listener, sim::simulate(scene, sim::ears(head)));
    std::printf("\n%-14s", name.c_str());
    for (std::size_t i = 0; i < kColumns.size(); ++i) {
      const MicrophoneArray array = find_array_preset(kColumns[i].array).value();
      const Audio capsules = sim::simulate(scene, sim::microphones(array));
      const Audio heard{
          2, render_recording(array, capsules.samples, {.method = kColumns[i].method}, headphones)};
      const double error = ears.score(heard).error;
      means[i] += error / static_cast<double>(all.size());
      std::printf("%14.2f", error);
    }
  }
  std::printf("\n%-14s", "mean");
  for (const double mean : means) std::printf("%14.2f", mean);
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
