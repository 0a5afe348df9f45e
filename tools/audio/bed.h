// The loudspeaker feeds among the tracks of a file.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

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

}  // namespace bearing
