// What the channels of a recording are, from what it says of itself and what the user says.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "codec/array/microphone_array.h"
#include "codec/dsp/conventions.h"
#include "codec/format/config.h"
#include "tools/audio/audio_info.h"
#include "tools/audio/convert/router.h"

namespace bearing {

struct ChannelChoices {
  std::optional<Convention> convention{};
  std::optional<MicrophoneArray> array{};
  std::vector<int> channels{};  // from 0; all of them if empty
};

// From the channels of a file to an array's capsules, or to a full AmbiX set and any head-locked
// pair.
struct ChannelMap {
  struct Route {
    int from, to;
    float gain;

    friend bool operator==(Route, Route) = default;
  };

  [[nodiscard]] Router router() const;

  std::optional<MicrophoneArray> array;
  SceneShape shape;  // these two without an array
  Convention convention = Convention::ambix;

  int inputs = 0, outputs = 0;
  std::vector<Route> routes;

  std::string description;          // "AmbiX (declared), first order"
  std::vector<std::string> doubts;  // for warnings
};

// Throws Error, which opens with `name`, if the channels fit nothing or cannot be trusted.
ChannelMap map_channels(const std::string& name, const AudioInfo& file,
                        const ChannelChoices& choices);

}  // namespace bearing
