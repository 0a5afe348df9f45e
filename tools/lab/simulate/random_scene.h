#pragma once

#include "tools/lab/simulate/scene.h"

namespace bearing::sim {

// One to six sources, some moving, at times over a diffuse background. Consecutive seeds go
// through a free field, a dry studio, a living room, a classroom and a hall in turn.
Scene random_scene(std::uint64_t seed, float duration_s);

// One or two instruments with held tones, in a living room, a classroom or a hall. Consecutive
// seeds go through bells, a flute, mallets, an organ, a bowed string and a piano in turn.
Scene random_recital(std::uint64_t seed, float duration_s);

}  // namespace bearing::sim
