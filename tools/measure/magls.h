#pragma once

#include <vector>

#include "tools/measure/hrirs.h"

namespace bearing {

inline constexpr int kMaglsLag = 128;  // samples after the HRIRs, to keep the filters causal

// The response at the ears to each AmbiX channel, by magnitude least squares.
std::vector<Audio> magls_responses(const Hrirs& head, int order);

}  // namespace bearing
