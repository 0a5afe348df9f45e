#include "tools/render/direct_renderer.h"

#include <algorithm>
#include <utility>

#include "codec/denormals.h"
#include "codec/error.h"
#include "decoder/cropac.h"

namespace bearing {
namespace {

std::unique_ptr<SceneSource> make_source(const Sensors& sensors, const MethodSettings& settings) {
  switch (settings.method) {
    case Method::codec:
      return transported_scene(
          make_input_model(sensors, settings.analysis, settings.framing, settings.encoder.sources),
          settings.encoder);
    case Method::full:
    case Method::linear:
    case Method::cropac:
      break;
  }
  return whole_scene(make_input_model(sensors, Analysis::none, settings.framing));
}

Playback make_playback(const StreamConfig& config, const MethodSettings& settings,
                       const std::shared_ptr<const Output>& output) {
  if (settings.method != Method::codec && output->passes_transport()) {
    throw Error("only the codec method has a transport");
  }
  if (settings.method != Method::cropac) return {config, output};
  const auto headphones = std::dynamic_pointer_cast<const BinauralOutput>(output);
  if (!headphones) throw Error("the cropac method renders only to binaural");
  return {config.framing,
          std::make_unique<CropacRenderer>(config, headphones, settings.diffuse_coherence)};
}

}  // namespace

DirectRenderer::DirectRenderer(const Sensors& sensors, Reader reader,
                               const MethodSettings& settings,
                               const std::shared_ptr<const Output>& output, Controls& controls)
    : reader_(std::move(reader)),
      input_channels_(channel_count(sensors)),
      controls_(&controls),
      source_(make_source(sensors, settings)),
      playback_(make_playback(source_->config(), settings, output)),
      block_(static_cast<std::size_t>(settings.framing.block()) * input_channels_),
      hop_(static_cast<std::size_t>(settings.framing.hop) * channels()),
      next_(-source_->delay_samples()) {}

void DirectRenderer::read_block() {
  std::span<float> rest = block_;
  while (!rest.empty() && !input_ended_) {
    const std::size_t frames = reader_(rest);
    rest = rest.subspan(frames * input_channels_);
    input_frames_ += static_cast<std::int64_t>(frames);
    input_ended_ = frames == 0;
  }
  std::ranges::fill(rest, 0.0f);
  source_->push(block_);
  frames_ready_ = kFramesPerBlock;
}

std::span<const float> DirectRenderer::next_hop() {
  const FlushDenormals guard;
  const int hop = source_->config().framing.hop;
  playback_.set_listener(controls_->pose(), controls_->edit());
  do {
    if (frames_ready_ == 0) read_block();
    playback_.process(source_->next_frame(), hop_);
    --frames_ready_;
    next_ += hop;
  } while (next_ <= 0);

  const std::int64_t beyond = std::clamp<std::int64_t>(next_ - input_frames_, 0, hop);
  next_ = std::min(next_, input_frames_);
  return std::span(hop_).first((hop - beyond) * channels());
}

std::vector<float> render_recording(const Sensors& sensors, std::span<const float> samples,
                                    const MethodSettings& settings,
                                    const std::shared_ptr<const Output>& output, const Pose& pose,
                                    const Edit& edit) {
  const auto reader = [&](std::span<float> block) {
    const std::size_t count = std::min(block.size(), samples.size());
    std::ranges::copy(samples.first(count), block.begin());
    samples = samples.subspan(count);
    return count / channel_count(sensors);
  };
  Controls controls;
  controls.set_pose(pose);
  controls.set_edit(edit);
  DirectRenderer renderer(sensors, reader, settings, output, controls);
  std::vector<float> rendered;
  for (std::span hop = renderer.next_hop(); !hop.empty(); hop = renderer.next_hop()) {
    rendered.insert(rendered.end(), hop.begin(), hop.end());
  }
  return rendered;
}

}  // namespace bearing
