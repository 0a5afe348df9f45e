#pragma once

#include <memory>
#include <optional>

#include "encoder/input/array/sensors.h"
#include "encoder/input/input_model.h"

namespace bearing {

// How sources are found in the input (docs/arrays.md).
enum class Analysis {
  none,    // not at all: an array is encoded by the same filters whatever the signal
  greedy,  // whatever explains most of each band; the encoder still chooses its own beams
  music,   // by SORTE and MUSIC in each band; the encoder sends these directions
  mpdr,    // by MPDR over all bands and some seconds; the encoder sends these directions
};

// `sources` limits the directions that music and mpdr find. Throws Error if the sensors are
// invalid.
std::unique_ptr<InputModel> make_input_model(const Sensors& sensors, Analysis analysis,
                                             Framing framing, std::optional<int> sources = {});

}  // namespace bearing
