// Apart from target.h, so that a decoder need not link the readers of audio files.
#pragma once

#include <string>

#include "decoder/outputs/pressure_matching.h"
#include "tools/text/text.h"

namespace bearing {

// From a folder with a recording for each loudspeaker, and the preset or file of the array that
// made them. Throws Error.
RoomResponses load_room(const std::string& folder, const std::string& array, const Warn& warn = {});

}  // namespace bearing
