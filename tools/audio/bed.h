// The loudspeaker feeds among the tracks of a file.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "tools/audio/audio_info.h"
#include "tools/audio/convert/panning.h"

namespace bearing {

struct Bed : NamedLayout {  // the name is one that --input takes
  std::vector<int> tracks;  // of each of the layout's channels
};

// The usual name of the loudspeaker that a track is called after: "Ls" for "Mix.Ls", for "Left
// Surround" and for iXML's "Ls-GENERIC". Empty if there is none.
std::string loudspeaker_of_track(std::string_view name);

// Among the tracks that are picked, if most are called after loudspeakers and each on the left has
// its like on the right. Of two with one name, the first is taken.
std::optional<Bed> find_bed(std::span<const std::string> names, std::span<const int> picks);

// The bed that a file's labels give the channels that are picked, and how far to trust them.
struct StatedBed : Bed {
  // Names of tracks outrank a header's layout, which says nothing of channels that are rearranged.
  static std::optional<StatedBed> find(const AudioInfo& file, std::span<const int> picks);

  // Whether each channel of a layout is the same loudspeaker, give or take its exact place.
  [[nodiscard]] bool agrees_with(const Layout& other) const;

  // For messages: "the loudspeaker mix 5.1", and a sentence that ends in its flag.
  [[nodiscard]] std::string description() const { return "the loudspeaker mix " + name; }
  [[nodiscard]] std::string advice() const;

  std::string evidence;
  bool is_mask = false;   // or no better: Ambisonics may have such a label
  bool is_guess = false;  // Ambisonics usually has
};

}  // namespace bearing
