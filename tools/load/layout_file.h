#pragma once

#include "decoder/outputs/layout.h"
#include "tools/text/text.h"

namespace bearing {

// Reads the JSON of the IEM plug-ins, an AmbDec preset, the YAML of the EBU ADM Renderer, or a
// table (docs/outputs.md). Warns through `text` of what it passes over or has to guess. Throws
// Error.
Layout parse_layout(const Text& text);

}  // namespace bearing
