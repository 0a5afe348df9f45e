// The chunks of a field recorder: bext (EBU Tech 3285) and iXML. Their fields become tags.
#pragma once

#include <span>
#include <string>
#include <string_view>

#include "tools/audio/audio_info.h"
#include "tools/audio/track_names.h"

namespace bearing {

// The channels and the rate must be known. iXML outranks bext, so it is read first.
void read_ixml(std::string_view body, AudioInfo& info);
void read_bext(std::string_view body, AudioInfo& info);

// Takes the tags that it can hold out of `tags`. Empty if there is none.
std::string write_bext(TagLines& tags);

// Holds any tag. Empty if there are neither tags nor tracks.
std::string write_ixml(const TagLines& tags, std::span<const TrackName> tracks, int rate_hz,
                       int sample_bits);

}  // namespace bearing
