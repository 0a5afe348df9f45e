// Microphone arrays as users name and describe them (docs/arrays.md). Failures throw Error.
#pragma once

#include <string>

#include "codec/array/microphone_array.h"
#include "decoder/outputs/sofa.h"
#include "tools/text/text.h"

namespace bearing {

// A preset, a JSON geometry or a SOFA file of responses.
MicrophoneArray load_array(const std::string& name_or_file, const Warn& warn = {});

MicrophoneArray parse_array(const Text& json);

// Each receiver is a capsule. The file must be valid.
MicrophoneArray sofa_array(const std::string& name, const Sofa& sofa);

}  // namespace bearing
