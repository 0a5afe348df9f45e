// Names such as "Left", "Ls" or "FLU" show when a file's signs or axes are not those of the
// project.
#pragma once

#include <span>
#include <string>

#include "codec/dsp/geometry.h"
#include "tools/text/text.h"

namespace bearing {

struct NamedPlace {
  std::string name;  // may be empty
  Vec3 direction;    // a unit vector
};

// Whether some are named as left and some as right, and all of those lie on the other side.
bool is_mirrored(std::span<const NamedPlace> places);

// Warns of the first that lies opposite to what its name says.
void warn_of_misnamed(std::span<const NamedPlace> places, const Text& text);

}  // namespace bearing
