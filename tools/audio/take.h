// One take in several files: a file for each track, or one for each stretch of time, or both.
#pragma once

#include <memory>
#include <string>
#include <vector>

#include "tools/audio/audio_source.h"

namespace bearing {

using AudioSources = std::vector<std::unique_ptr<AudioSource>>;

// The files hold channels. Throws Error if their rates differ.
std::unique_ptr<AudioSource> side_by_side(AudioSources files);

// The same for the tracks of one file.
std::unique_ptr<AudioSource> tracks_together(AudioSources tracks);

// The files hold parts, each of which may be a run of mono files. Throws Error if the parts differ
// in rate or tracks.
std::unique_ptr<AudioSource> one_after_another(AudioSources files);

}  // namespace bearing
