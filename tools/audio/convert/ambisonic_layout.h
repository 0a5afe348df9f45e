#pragma once

#include <optional>
#include <string>
#include <vector>

#include "codec/dsp/conventions.h"
#include "codec/format/config.h"

namespace bearing {

// What the channels of an Ambisonic file hold.
struct AmbisonicLayout {
  // Where a channel belongs in a full AmbiX set that is followed by any head-locked pair.
  struct Route {
    int channel;
    float gain;
  };

  // FuMa ends at third order.
  static AmbisonicLayout of(Convention convention, SceneShape shape);

  // Nothing if the convention has no layout with that many channels.
  static std::optional<AmbisonicLayout> find(Convention convention, int channels);

  SceneShape shape;
  std::vector<Route> routes;  // one for each channel of the file
};

// The shapes of every convention, without a head-locked pair.
std::vector<SceneShape> scene_shapes();

// For messages: "AmbiX", "third order, horizontal only", "3, 4, 5, 6, 7, 8, 9, 11, 16".
std::string describe(Convention convention);
std::string describe(SceneShape shape);
std::string describe_channel_counts(Convention convention);

}  // namespace bearing
