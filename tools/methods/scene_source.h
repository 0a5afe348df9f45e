#pragma once

#include <memory>
#include <span>

#include "decoder/scene/scene_frame.h"
#include "encoder/input/input_model.h"
#include "encoder/rate/settings.h"

namespace bearing {

// Turns a recording into a scene, with no stream between.
class SceneSource {
 public:
  virtual ~SceneSource() = default;

  [[nodiscard]] virtual const StreamConfig& config() const noexcept = 0;

  // Samples that come out of a Playback before the first of the recording.
  [[nodiscard]] virtual int delay_samples() const noexcept = 0;

  // Takes one block, interleaved, and makes kHopsPerBlock hops ready.
  virtual void push(std::span<const float> samples) = 0;
  virtual const SceneFrame& next_hop() noexcept = 0;
};

// The model's scene as it is, all in the bed.
std::unique_ptr<SceneSource> whole_scene(std::unique_ptr<InputModel> input);

// What is left of the model's scene after the codec's transport, but without Opus.
std::unique_ptr<SceneSource> transported_scene(std::unique_ptr<InputModel> input,
                                               const EncoderSettings& settings);

}  // namespace bearing
