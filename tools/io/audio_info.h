#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "tools/io/container/container.h"

namespace bearing {

inline constexpr int kMaxFileChannels = 256;
inline constexpr int kMinRateHz = 4000;
inline constexpr int kMaxRateHz = 384000;

// What a file's own metadata says that its channels are.
enum class Content { unknown, ambix, n3d, fuma, a_format };

struct AudioInfo {
  int channels = 0;
  int rate_hz = 0;
  std::optional<std::int64_t> frames;  // as announced: only reading to the end is sure
  bool from_pipe = false;
  Content content = Content::unknown;
  std::string evidence;            // where the content is stated, such as "the B-format GUID"
  std::vector<std::string> tags;   // NAME=value in UTF-8, with the names of Vorbis comments
  std::string track;               // such as "audio track 2 of 3", if there was a choice
  std::optional<Picture> picture;  // if it was asked for, and there is one
};

}  // namespace bearing
