// Scenes in JSON (docs/simulator.md).
#pragma once

#include <filesystem>
#include <string>

#include "tools/lab/simulate/scene.h"
#include "tools/text/text.h"

namespace bearing::sim {

struct SceneFile {
  Scene scene;
  std::string receiver = "ambix:3";
};

// The names of sound files are relative to `folder`. Throws Error with the file, line and key.
SceneFile parse_scene(const Text& text, const std::filesystem::path& folder);

}  // namespace bearing::sim
