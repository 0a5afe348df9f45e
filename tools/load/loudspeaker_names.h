// The short names by which formats and editors call loudspeakers: "L", "Lss", "TFL", "M+030".
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "decoder/outputs/layout.h"

namespace bearing {

// One spelling for all the names of a loudspeaker, such as "Lrs" for "BL" and "Lsr". Empty for a
// name that is not known.
std::string usual_loudspeaker_name(std::string_view name);

// Channel i is called names[i]. Where a surround loudspeaker stands depends on which others there
// are. Nothing if a name is not known.
std::optional<Layout> layout_of_names(std::span<const std::string> names);

// One for each bit of a WAV file's mask. Those of reserved bits are empty.
std::vector<std::string> names_of_mask(std::uint32_t mask);

// That of the standard layout with the same loudspeakers and as many LFEs, in any order; or empty.
std::string standard_name_of(const Layout& layout);

}  // namespace bearing
