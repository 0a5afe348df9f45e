// What libavformat misses or misreads in the sample entry of an audio track of MP4 or MOV. The
// boxes SA3D and SAND are those of https://github.com/google/spatial-media/tree/master/docs.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "tools/audio/audio_info.h"
#include "tools/audio/sample_form.h"
#include "tools/video/boxes.h"

namespace bearing::mp4 {

struct SoundEntry {
  // Bytes for libavformat to see in place of those that the view points to.
  struct Patch {
    const char* at;
    std::string bytes;
  };

  // `iso` says that the fields are not those of QuickTime's later versions.
  static SoundEntry read(const Box& entry, bool iso, std::vector<Patch>& patches);

  // Adds what the boxes say of the channels, whose number must be known. `stored_order` is false if
  // a codec has an order of its own. Gives a warning, or "".
  std::string label_channels(bool stored_order, AudioInfo& info) const;

  std::string type;
  std::optional<SampleForm> pcm;  // if libavformat may take it for another
  int rate_hz = 0;                // if it has a box of its own

  std::optional<std::string> ambisonics;  // SA3D
  bool head_locked = false;               // SAND
  std::string core_audio_layout, iso_layout;
};

// Says that a track is AmbiX, perhaps with a head-locked pair after it.
std::string ambix_box(int channels);

}  // namespace bearing::mp4
