#pragma once

#include <functional>
#include <span>
#include <vector>

#include "codec/array/microphone_array.h"
#include "decoder/outputs/hrir_set.h"
#include "tools/lab/measure/audio.h"

namespace bearing::sim {

// Whatever listens to a scene, described by its response to plane waves.
struct Receiver {
  int channels;
  int lead;  // samples by which the responses are delayed to be causal

  // An impulse response for each direction, all of one length.
  std::function<std::vector<Audio>(std::span<const Vec3> directions)> respond;

  // Channel i of `waves` arrives from direction i. The result has their length and timing.
  [[nodiscard]] Audio hear(std::span<const Vec3> directions, const Audio& waves) const;
};

Receiver ambisonics(int order);  // ideal, AmbiX
Receiver microphones(const MicrophoneArray& array);
Receiver ears(HrirSet head);

}  // namespace bearing::sim
