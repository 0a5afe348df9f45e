// The layout of a loudspeaker mix, as the program's --input and the C API's `layout` give it.
#pragma once

#include <string>

#include "tools/audio/convert/panning.h"
#include "tools/text/text.h"

namespace bearing {

// Whether it is a standard name such as "5.1", names such as "L,R,C", or what may be a file's path.
bool is_mix_layout(const std::string& given);

// Throws Error. `warn` hears what was passed over or guessed in a file.
NamedLayout load_mix_layout(const std::string& given, const Warn& warn);

}  // namespace bearing
