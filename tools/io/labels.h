// What recorders and editors write down about the channels of a file. The label functions fill
// in the content and its evidence if they find a statement and none was found before.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "tools/io/audio_info.h"

namespace bearing {

// The convention that a text names. Two, as in "converted from FuMa to AmbiX", settle nothing.
Content content_of_words(std::string_view text);

void label(Content content, std::string evidence, AudioInfo& info);

// The track list of an iXML chunk, or else its note.
void label_from_ixml(std::string_view xml, AudioInfo& info);

// Free text that names the tracks ("zTRK1=W") or a convention ("Rec Mode=AmbiX", "ACN/N3D").
void label_from_text(std::string_view text, const std::string& place, AudioInfo& info);

// One file per channel, with names that end in the channel's: take1_W.wav, take1_X.wav and so on.
void label_from_file_names(const std::vector<std::string>& paths, AudioInfo& info);

// A shell's wildcard puts track 10 before track 2, and BLD before FLU. Undoes that, and says so.
bool restore_track_order(std::vector<std::string>& paths);

// Adds NAME=value unless the value is blank or huge. A value ends at its first zero byte.
void add_tag(std::string_view name, std::string_view value, AudioInfo& info);

}  // namespace bearing
