// What other players hear. It is coded apart from the scene, and has no effect on it.
#pragma once

#include <functional>

#include "encoder/input/scene_analysis.h"

namespace bearing {

// Adds the mix of one hop of N3D harmonics to left and right.
using MixFilter = std::function<void(const Spectrum& scene, Spectrum& pair)>;

struct MixSource {
  std::function<MixFilter(const StreamConfig&)> make_filter;  // by default, of two cardioids

  // In place of that, the mix is two more channels at the end of the encoder's input.
  bool supplied = false;
};

class StereoMix {
 public:
  // `config` is that of the stream.
  StereoMix(const StreamConfig& config, const MixSource& source);

  // Gives one block, interleaved, and so late that after Opus it lies on the stream's timeline.
  // `input` is the block's interleaved samples. The result lasts until the next call.
  std::span<const float> process(const SceneBlock& block, std::span<const float> input) noexcept;

 private:
  MixFilter filter_;  // none for a mix that is supplied
  Framing framing_;
  Spectrum pair_;
  StftSynthesis synthesis_;
  std::vector<float> samples_;  // what the delay holds, then one block
};

}  // namespace bearing
