#pragma once

#include <vector>

#include "decoder/outputs/hrir_set.h"
#include "tools/lab/measure/audio.h"

namespace bearing {

// The response at the ears to each AmbiX channel, HrirSet::kLead samples late, by magnitude least
// squares (Schörkhuber, Zaunschirm and Höldrich 2018). It is apart from the decoder's own fit on
// purpose: the score must not move when the renderer is tuned.
std::vector<Audio> magls_responses(const HrirSet& head, int order);

}  // namespace bearing
