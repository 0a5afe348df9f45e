// The tags of a recording. Names are in upper case, and may repeat.
#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

#include "tools/audio/audio_info.h"

namespace bearing {

struct TagLine {
  explicit TagLine(std::string_view line);

  std::string_view name, value;
};

// Adds NAME=value unless the value is blank or huge, or the name is unfit. A value ends
// at its first zero byte.
void add_tag(std::string_view name, std::string_view value, AudioInfo& info);

// The first value of that name, or "".
std::string_view find_tag(const TagLines& tags, std::string_view name);

// The timecode of the first frame, in frames since midnight (EBU Tech 3285).
inline constexpr std::string_view kTimeReference = "TIME_REFERENCE";
std::optional<std::int64_t> time_reference(const TagLines& tags);

// The tags of a copy at `to_hz` that leaves out its first `skipped` frames.
TagLines retimed(TagLines tags, int from_hz, int to_hz, std::int64_t skipped);

}  // namespace bearing
