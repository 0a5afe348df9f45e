// Between the metadata of a container and tags with the names of Vorbis comments.
#pragma once

#include "codec/format/ogg_opus.h"
#include "tools/audio/convert/cover.h"
#include "tools/video/libav.h"

namespace bearing {

// Those of the file, then the others of the track, without what only describes their coding.
Tags read_tags(const AVFormatContext& format, const AVStream& stream);

// The same, and the file's cover art, with a tag for each picture.
Tags read_tags_and_covers(const AVFormatContext& format, const AVStream& stream);

// Removes the tags that are covers, for a container that has a place of its own for them.
std::vector<Cover> take_covers(Tags& tags);

// Values of one name are joined with "; ".
void write_tags(const Tags& tags, AVFormatContext& format);

// Whether the usual, iTunes kind of metadata has a place for each.
bool fit_itunes(const Tags& tags);

}  // namespace bearing
