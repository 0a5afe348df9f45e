#include "decoder/render/playback.h"

#include <algorithm>
#include <utility>

#include "codec/base/denormals.h"

namespace bearing {

Playback::Playback(const StreamConfig& config, const std::shared_ptr<const Output>& output)
    : Playback(config.framing, std::make_unique<Renderer>(config, output)) {
  for (int channel = 0; channel < output->channels(); ++channel) {
    const int delay = output->delay_samples(channel);
    if (delay > 0) delays_.push_back({channel, std::vector<float>(delay)});
  }
}

Playback::Playback(Framing framing, std::unique_ptr<HopRenderer> renderer)
    : hop_(framing.hop),
      renderer_(std::move(renderer)),
      rendered_(framing.bins(), renderer_->channels()),
      synthesis_(hop_, channels()) {}

void Playback::set_listener(const Pose& pose, const Edit& edit) noexcept {
  if (pose == pose_ && edit == edit_) return;
  pose_ = pose;
  edit_ = edit;
  renderer_->set_listener(sanitized(pose), edit);
}

void Playback::process(const SceneFrame& frame, std::span<float> samples) noexcept {
  const FlushDenormals guard;
  renderer_->render(frame, rendered_);
  synthesis_.process(rendered_, samples);
  for (DelayLine& line : delays_) {
    for (int i = 0; i < hop_; ++i) {
      std::swap(samples[i * channels() + line.channel], line.samples[line.next]);
      if (++line.next == line.samples.size()) line.next = 0;
    }
  }
}

void Playback::reset() noexcept {
  renderer_->reset();
  synthesis_.reset();
  for (DelayLine& line : delays_) std::ranges::fill(line.samples, 0.0f);
}

}  // namespace bearing
