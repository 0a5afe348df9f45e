#pragma once

#include "decoder/outputs/layout.h"
#include "tools/io/text.h"

namespace bearing {

// Reads the JSON of the IEM plug-ins, an AmbDec preset, or rows of azimuth, elevation, distance
// and channel, of which all but the first may be left out. Throws Error.
Layout parse_layout(const Text& text);

}  // namespace bearing
