// Between the metadata of a container and tags with the names of Vorbis comments.
#pragma once

#include "codec/format/ogg_opus.h"
#include "tools/video/libav.h"

namespace bearing {

// Those of the file, then the others of the track, without what only describes their coding.
Tags read_tags(const AVFormatContext& format, const AVStream& stream);

// Values of one name are joined with "; ".
void write_tags(const Tags& tags, AVFormatContext& format);

// Whether the usual, iTunes kind of metadata has a place for each.
bool fit_itunes(const Tags& tags);

}  // namespace bearing
