// What recorders and editors write down about the channels of a file. Of several statements, the
// first that is found stands.
#pragma once

#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "tools/audio/audio_format.h"
#include "tools/audio/tags.h"

namespace bearing {

// The runs of letters and digits, in lower case.
std::vector<std::string> words_of(std::string_view text);

// Whether a name stands in the text, however it is parted: "ntsf1" in "Rode NT-SF1".
bool mentions(std::string_view text, std::string_view name);

// The convention that a text names. Two, as in "converted from FuMa to AmbiX", settle nothing.
Content content_of_words(std::string_view text);

void label(Content content, std::string evidence, AudioInfo& info);

// Names by the number of their track. Later ones stand if the earlier said nothing of Ambisonics.
void label_tracks(const std::map<int, std::string>& names, std::string evidence, AudioInfo& info);

// A header's list of the channels, unless it is for another number of them.
void label_channels(StatedLayout layout, AudioInfo& info);
void label_mask(std::uint32_t mask, AudioInfo& info);

// A recorder's free text, which may name the tracks ("zTRK1=W") or a convention ("ACN/N3D"). It
// becomes a tag, less the lines that hold for this file's channels only.
void add_remark(std::string_view name, std::string_view text, const std::string& place,
                AudioInfo& info);

// A free tag, such as a Vorbis comment, unless it holds for this file's coding only. Converters
// put a recorder's text there, so its names of tracks and its "Rec Mode" count, but not its prose.
void add_comment(std::string_view name, std::string_view value, AudioInfo& info);

// For a file with free tags and no other place for the names of its tracks.
TagLines tags_with_track_names(const AudioFormat& format);

}  // namespace bearing
