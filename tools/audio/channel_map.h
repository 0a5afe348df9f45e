// What the channels of a recording are, from what it says of itself and what the user says.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "codec/array/microphone_array.h"
#include "codec/dsp/conventions.h"
#include "codec/format/config.h"
#include "tools/audio/adm/programme.h"
#include "tools/audio/audio_info.h"
#include "tools/audio/convert/panning.h"
#include "tools/audio/convert/router.h"

namespace bearing {

struct ChannelChoices {
  std::optional<Convention> convention{};
  std::optional<MicrophoneArray> array{};
  std::vector<int> channels{};  // from 0; all of them if empty
  std::optional<NamedLayout> layout{};
};

// From the channels of a file to an array's capsules, or to a full AmbiX set and any head-locked
// pair.
struct ChannelMap {
  using Route = Router::Route;

  std::optional<MicrophoneArray> array;
  SceneShape shape;  // these two without an array
  Convention convention = Convention::ambix;
  bool assumed = false;  // neither the file nor the user says what the channels are

  int inputs = 0, outputs = 0;
  std::vector<Route> routes;
  std::shared_ptr<const adm::Programme> programme;  // in place of the routes
  bool mixed = false;                               // the scene is made of a bed, or by ADM

  std::string description;          // "AmbiX (declared), first order"
  std::vector<std::string> doubts;  // for warnings
  std::string other_reading;        // one more, if the samples do not fit the map
};

// Throws Error, which opens with `name`, if the channels fit nothing or cannot be trusted.
ChannelMap map_channels(const std::string& name, const AudioInfo& file,
                        const ChannelChoices& choices);

}  // namespace bearing
