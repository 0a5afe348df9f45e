#pragma once

#include "tools/lab/simulate/scene.h"

namespace bearing::sim {

// One to six sources, some moving, at times over a diffuse background. Consecutive seeds go
// through a free field, a dry studio, a living room, a classroom and a hall in turn.
Scene random_scene(std::uint64_t seed, float duration_s);

}  // namespace bearing::sim
