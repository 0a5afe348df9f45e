// What a container holds. libavformat and libavcodec are loaded when the first one is opened, and
// nothing in this header needs them.
#pragma once

#include "decoder/timeline/track.h"
#include "tools/audio/audio_source.h"

namespace bearing {

struct ContainerContents {
  bool sound = false;
  bool stream = false;  // the sound is a bearing track
  std::optional<Container>
      video;  // with a picture: of WebM, MP4 and Matroska, the first to hold it
};

// Nothing for what is no container, or no regular file. Throws Error if it is damaged.
std::optional<ContainerContents> look_into(const std::string& path,
                                           const TrackRequest& request = {});

// MP4, MOV, WebM and Matroska. Null for any other file, with nothing read.
std::unique_ptr<AudioSource> open_container_source(InputFile& file, const TrackRequest& request);

struct StreamTrack : Track {
  std::optional<Picture> picture;  // if it was asked for, and there is one
};

// The bearing track of a container. Throws Error if it has none.
std::unique_ptr<StreamTrack> open_stream_track(InputFile& file, const TrackRequest& request);

}  // namespace bearing
