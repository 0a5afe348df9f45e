#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "codec/dsp/conventions.h"
#include "tools/audio/adm/chunks.h"
#include "tools/audio/container.h"
#include "tools/audio/convert/resampler.h"

namespace bearing {

inline constexpr int kMaxFileChannels = 256;

// What a file's own metadata says that its channels are.
enum class Content { unknown, ambix, n3d, fuma, a_format };

// AmbiX, unless the file says otherwise.
Convention convention_of(Content content);
std::string describe(Content content);

// What a lossy coder has done to channels that it took for loudspeakers.
enum class Surround {
  none,
  reordered,  // they stand in the order of Vorbis, not in that of the file that was coded
  bass_only,  // one was taken for the LFE, and has lost all but its bass
};

// The loudspeakers that a file's header gives its channels.
struct StatedLayout {
  std::vector<std::string> names;  // empty, or one for each channel, which may be ""
  std::string evidence;
  bool is_mask = false;  // or as little to be trusted: programs write one for Ambisonics too
};

// NAME=value in UTF-8, with the names of Vorbis comments.
using TagLines = std::vector<std::string>;

struct AudioInfo {
  int channels = 0;
  int rate_hz = 0;
  std::optional<std::int64_t> frames;  // as announced: only reading to the end is sure
  bool from_pipe = false;
  Surround surround = Surround::none;

  Content content = Content::unknown;
  std::string evidence;  // where the content is stated, such as "the B-format GUID"

  std::vector<std::string> tracks;  // empty, or for each channel its name, which may be ""
  std::string tracks_evidence;
  bool tracks_are_files = false;  // so their order may be only the alphabet's

  StatedLayout layout;
  std::optional<adm::Chunks> adm;

  // Of files side by side: why they seem to be parts of a take instead, if they do.
  std::string sign_of_parts;
  int last_file_channels = 0;

  std::string remarks;  // free text, which may name the recorder or the microphone
  TagLines tags;

  std::string other_tracks;        // how to get at them, for a refusal; empty if there are none
  std::string track;               // such as "audio track 2 of 3", if there was a choice
  std::optional<Picture> picture;  // if it was asked for, and there is one
};

}  // namespace bearing
