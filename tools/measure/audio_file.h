#pragma once

#include <optional>

#include "codec/conventions.h"
#include "tools/io/audio_reader.h"
#include "tools/measure/audio.h"

namespace bearing {

// The rest of a file as a Listener takes it: two channels as they are, and Ambisonics as a full
// AmbiX set. The convention is by default what the file says, or else AmbiX. Throws Error.
Audio read_ears_or_ambix(AudioReader& reader, std::optional<Convention> convention = {},
                         double max_seconds = 3600);

}  // namespace bearing
