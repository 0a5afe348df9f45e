#pragma once

#include <vector>

#include "encoder/input/input_model.h"
#include "tools/methods/full_analysis.h"
#include "tools/methods/wave_diffuser.h"

namespace bearing {

// The method `full`: any sensors to a scene of the highest order, as sources plus a diffuse
// ambience.
class FullInput final : public InputModel {
 public:
  FullInput(const Sensors& sensors, Framing framing);

  [[nodiscard]] int channels() const noexcept override { return channels_; }
  [[nodiscard]] SceneShape shape() const noexcept override { return shape_; }
  [[nodiscard]] Framing framing() const noexcept override { return framing_; }

  void to_scene(std::span<const Spectrum> input, std::span<Spectrum> scene) noexcept override;

 private:
  int channels_;
  SceneShape shape_;
  Framing framing_;
  FullAnalysis analysis_;
  WaveDiffuser diffuser_;
  std::vector<Spectrum> waves_;
};

}  // namespace bearing
