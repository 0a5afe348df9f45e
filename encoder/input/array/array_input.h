#pragma once

#include <memory>

#include "encoder/input/array/gain_matcher.h"
#include "encoder/input/array/input_models.h"
#include "encoder/input/array/source_beams.h"

namespace bearing {

// Finds sources in the sensors' own domain and writes them to the scene as plane waves, which
// keeps them in place where an array aliases or is too small for the scene's order. What they
// leave is encoded linearly.
class ArrayInput final : public InputModel {
 public:
  // See make_input_model().
  ArrayInput(const Sensors& sensors, Analysis analysis, Framing framing,
             std::optional<int> sources);

  [[nodiscard]] int channels() const noexcept override { return model_.channels(); }
  [[nodiscard]] SceneShape shape() const noexcept override { return shape_; }
  [[nodiscard]] Framing framing() const noexcept override { return framing_; }

  void to_scene(std::span<const Spectrum> input, std::span<Spectrum> scene) noexcept override;
  [[nodiscard]] const BlockDirections* directions() const noexcept override {
    return imposes_ ? &directions_ : nullptr;
  }

 private:
  SceneShape shape_;
  Framing framing_;
  bool imposes_;
  SensorModel model_;
  std::optional<GainMatcher> matcher_;
  WhitenedBlock block_;
  std::unique_ptr<SourceFinder> finder_;
  SourceBeams beams_;
  std::array<Picks, kBands> picks_{};
  BlockDirections directions_{};
};

}  // namespace bearing
