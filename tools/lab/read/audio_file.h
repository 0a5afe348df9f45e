#pragma once

#include <optional>

#include "codec/dsp/conventions.h"
#include "tools/files/audio_reader.h"
#include "tools/lab/measure/audio.h"

namespace bearing {

struct AudioFile {
  Audio audio;
  std::vector<std::string> warnings;  // damage, or levels that contradict the convention
};

// The rest of a file as a Listener takes it: two channels as they are, and Ambisonics as a full
// AmbiX set. The convention is by default what the file says, or else AmbiX. Throws Error.
AudioFile read_ears_or_ambix(AudioReader& reader, std::optional<Convention> convention,
                             double max_seconds);

}  // namespace bearing
