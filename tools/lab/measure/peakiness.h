#pragma once

#include <vector>

#include "codec/dsp/matrix.h"
#include "tools/lab/measure/audio.h"

namespace bearing {

// How far partials stand above what lies between them: the arithmetic over the geometric mean of
// a fine spectrum, in dB. Noise and clicks have less than 1.
// For each yaw, a row for each step and a column for each band of EarTiles::for_rating.
std::vector<Matrix> peakiness_db(const Audio& ears);

}  // namespace bearing
