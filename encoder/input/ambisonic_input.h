#pragma once

#include "codec/dsp/matrix.h"
#include "encoder/input/input_model.h"

namespace bearing {

// A full set of AmbiX channels, of which those that the shape lacks are ignored.
class AmbisonicInput final : public InputModel {
 public:
  // Throws Error if the shape is out of range.
  AmbisonicInput(SceneShape shape, Framing framing);

  [[nodiscard]] int channels() const noexcept override {
    return shape_.harmonics() + (shape_.head_locked ? 2 : 0);
  }
  [[nodiscard]] SceneShape shape() const noexcept override { return shape_; }
  [[nodiscard]] Framing framing() const noexcept override { return framing_; }

  void to_scene(std::span<const Spectrum> input, std::span<Spectrum> scene) noexcept override;

 private:
  SceneShape shape_;
  Framing framing_;
  Matrix to_n3d_;
};

}  // namespace bearing
