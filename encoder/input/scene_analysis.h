#pragma once

#include <memory>
#include <span>
#include <vector>

#include "codec/dsp/stft.h"
#include "encoder/input/input_model.h"

namespace bearing {

// One block of input, by hop.
struct SceneBlock {
  std::vector<Spectrum> scene;                  // N3D harmonics
  std::vector<Spectrum> head_locked;            // left and right; empty if the scene has none
  const BlockDirections* directions = nullptr;  // see InputModel
};

// From samples to the spectra of a scene.
class SceneAnalysis {
 public:
  explicit SceneAnalysis(std::unique_ptr<InputModel> input);

  [[nodiscard]] const InputModel& input() const noexcept { return *input_; }

  // Gives the filterbank the hop that comes before the first block, in place of silence.
  void prime(std::span<const float> samples) noexcept;

  // Takes one block of interleaved input. The caller may change the result, until the next call.
  SceneBlock& process(std::span<const float> samples) noexcept;

 private:
  std::unique_ptr<InputModel> input_;
  StftAnalysis stft_;
  std::vector<Spectrum> recorded_;
  SceneBlock block_;
};

}  // namespace bearing
