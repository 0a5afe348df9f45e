#pragma once

#include "tools/audio/channel_map.h"
#include "tools/files/audio_reader.h"
#include "tools/lab/measure/audio.h"

namespace bearing {

struct AudioFile {
  Audio audio;
  std::vector<std::string> warnings;  // damage, or levels that contradict the convention
};

// The rest of a file as a Listener takes it: two channels as they are, and Ambisonics or a
// loudspeaker mix as a full AmbiX set. A layout among the choices counts only if the file has its
// number of channels. Throws Error.
AudioFile read_ears_or_ambix(AudioReader& reader, ChannelChoices choices, double max_seconds);

}  // namespace bearing
