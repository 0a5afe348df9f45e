#pragma once

#include "tools/audio/audio_info.h"
#include "tools/system/input_file.h"

namespace bearing {

// What the headers of FLAC, Ogg Vorbis and Ogg Opus say beyond the format of the samples, which
// must be known: the tags, and what the channels are. The file must be able to seek.
void read_xiph_header(InputFile& file, AudioInfo& info);

// Throws Error for one of our own files, whose transport channels would pass for a recording.
void refuse_bearing_stream(InputFile& file);

}  // namespace bearing
