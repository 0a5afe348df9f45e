// Core Audio's description of the channels, which is a chunk of CAF and AIFF, and a box of MOV.
#pragma once

#include <string>
#include <string_view>

#include "tools/audio/audio_format.h"

namespace bearing {

// The number of channels must be known.
void read_channel_layout(std::string_view body, const std::string& evidence, AudioInfo& info);

std::string write_channel_layout(const AudioFormat& format);

}  // namespace bearing
