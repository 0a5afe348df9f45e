#include "encoder/input/scene_analysis.h"

namespace bearing {

SceneAnalysis::SceneAnalysis(std::unique_ptr<InputModel> input)
    : input_(std::move(input)), stft_(input_->framing().hop, input_->channels()) {
  const int bins = input_->framing().bins();
  recorded_.assign(kHopsPerBlock, {bins, input_->channels()});
  block_.scene.assign(kHopsPerBlock, {bins, input_->shape().harmonics()});
  if (input_->shape().head_locked) block_.head_locked.assign(kHopsPerBlock, {bins, 2});
}

void SceneAnalysis::prime(std::span<const float> samples) noexcept {
  stft_.process(samples, recorded_[0]);
}

SceneBlock& SceneAnalysis::process(std::span<const float> samples) noexcept {
  const std::size_t step = samples.size() / kHopsPerBlock;
  for (int hop = 0; hop < kHopsPerBlock; ++hop) {
    stft_.process(samples.subspan(hop * step, step), recorded_[hop]);
  }
  for (std::size_t hop = 0; hop < block_.head_locked.size(); ++hop) {
    const Rows pair = block_.head_locked[hop].all();
    for (int row = 0; row < pair.rows; ++row) {
      std::ranges::copy(recorded_[hop].all()[row].last(2), pair[row].begin());
    }
  }
  input_->to_scene(recorded_, block_.scene);
  block_.directions = input_->directions();
  return block_;
}

}  // namespace bearing
