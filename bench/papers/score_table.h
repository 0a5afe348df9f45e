// A table of errors at the ears: a row for each scene, a column for each way to record and render.
#pragma once

#include <cstdio>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "codec/base/error.h"
#include "decoder/outputs/binaural_output.h"
#include "tools/lab/measure/score.h"
#include "tools/lab/simulate/scene.h"
#include "tools/load/sofa_file.h"
#include "tools/methods/direct_renderer.h"

namespace bearing {

using NamedScenes = std::vector<std::pair<std::string, sim::Scene>>;

struct ScoreColumn {
  const char* name;
  Sensors sensors;
  Method method;
};

inline sim::Receiver receiver_of(const Sensors& sensors) {
  const auto* array = std::get_if<MicrophoneArray>(&sensors);
  return array ? sim::microphones(*array) : sim::ambisonics(std::get<SceneShape>(sensors).order);
}

inline void print_scores(const HrirSet& head, const NamedScenes& scenes,
                         std::span<const ScoreColumn> columns) {
  Listener listener(head);
  const auto headphones = std::make_shared<BinauralOutput>(head);
  std::vector<double> means(columns.size());

  std::printf("%-14s", "error");
  for (const ScoreColumn& column : columns) std::printf("%14s", column.name);
  for (const auto& [name, scene] : scenes) {
    const Reference ears(listener, sim::simulate(scene, sim::ears(head)));
    std::printf("\n%-14s", name.c_str());
    for (std::size_t i = 0; i < columns.size(); ++i) {
      const ScoreColumn& column = columns[i];
      const Audio recording = sim::simulate(scene, receiver_of(column.sensors));
      const Audio heard{2, render_recording(column.sensors, recording.samples,
                                            {.method = column.method}, headphones)};
      const double error = ears.score(heard).error;
      means[i] += error / static_cast<double>(scenes.size());
      std::printf("%14.2f", error);
    }
  }
  std::printf("\n%-14s", "mean");
  for (const double mean : means) std::printf("%14.2f", mean);
  std::printf("\n");
}

// The whole of a program whose one optional argument is a SOFA file. Returns its exit status.
inline int run_score_table(int argc, char** argv, const NamedScenes& scenes,
                           std::span<const ScoreColumn> columns) {
  try {
    print_scores(load_head(argc > 1 ? argv[1] : ""), scenes, columns);
  } catch (const Error& error) {
    std::fprintf(stderr, "%s\n", error.what());
    return 1;
  }
  return 0;
}

}  // namespace bearing
