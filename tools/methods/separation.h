// The two passes of source separation over a recording at 48 kHz, in constant memory.
#pragma once

#include <functional>
#include <optional>
#include <span>
#include <vector>

#include "tools/methods/block_reader.h"
#include "tools/methods/separator.h"

namespace bearing {

using SampleSink = std::function<void(std::span<const float>)>;

// By MPDR, the strongest first: as many as asked if there are, or else those that stand out.
std::vector<Vec3> find_bearings(const Sensors& sensors, const SampleSource& source,
                                std::optional<int> count = {});

// The sink gets a channel for each bearing, with the length and timing of the recording.
void separate(const Sensors& sensors, const SampleSource& source, std::span<const Vec3> bearings,
              Separation method, const SampleSink& sink);

}  // namespace bearing
