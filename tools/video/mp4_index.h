// What libavformat misses or rounds in the index of an MP4 or MOV file, its "moov" box. The boxes
// for 360-degree media are those of https://github.com/google/spatial-media/tree/master/docs.
#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "tools/audio/convert/cover.h"
#include "tools/system/input_file.h"
#include "tools/system/output_file.h"
#include "tools/video/sound_entry.h"

namespace bearing::mp4 {

// Whole boxes, and where in a track they stand.
struct ExtraBoxes {
  std::string in_track, in_sample_entry;
  std::string edits{};  // if not empty, in place of the track's own

  [[nodiscard]] bool empty() const { return in_track.empty() && in_sample_entry.empty(); }
};

struct Track {
  struct Edit {
    double duration_s;              // 0: to the end of the media
    std::optional<double> start_s;  // in the media; none for a pause
  };

  std::vector<Edit> edits;
  double edit_step_s = 0;         // what their durations are rounded to
  std::optional<double> media_s;  // unknown if the file is in fragments
  SoundEntry sound;
  ExtraBoxes spherical;  // projection and stereo mode, in any of their boxes
};

struct Index {
  std::map<int, Track> tracks;  // by their IDs
  bool cut = false;             // the file ends within a box

  // What libavformat is to see in place of the bytes from each offset on.
  std::map<std::int64_t, std::string> patches;
};

// Throws Error if the file has no index.
Index read_index(InputFile& file);

// Plays `frames` from `start` on, after a pause. The movie and the media must both count frames.
std::string edit_box(std::int64_t pause, std::int64_t start, std::int64_t frames);

// An item of metadata; empty without covers. libavformat writes none beside tags of free names.
std::string cover_box(const std::vector<Cover>& covers);

// Adds boxes to the tracks of a finished file, in their order, and `items` to its metadata. Moves
// its index in front of the media, so that it can play while it downloads.
void finish_file(OutputFile& file, const std::vector<ExtraBoxes>& tracks, std::string_view items);

}  // namespace bearing::mp4
