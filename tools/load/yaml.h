#pragma once

#include "tools/text/json.h"

namespace bearing {

// The first document of a YAML file, in which every scalar but null is a string. libyaml is loaded
// only here. Throws Error, also if that library is missing.
Json parse_yaml(const Text& text);

}  // namespace bearing
