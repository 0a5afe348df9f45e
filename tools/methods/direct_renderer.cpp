#include "tools/methods/direct_renderer.h"

#include <algorithm>
#include <utility>

#include "codec/base/denormals.h"
#include "codec/base/error.h"
#include "tools/methods/cropac.h"
#include "tools/methods/full_input.h"

namespace bearing {
namespace {

std::unique_ptr<SceneSource> make_source(const Sensors& sensors, const MethodSettings& settings) {
  switch (settings.method) {
    case Method::codec:
      return transported_scene(
          make_input_model(sensors, settings.analysis, settings.framing, settings.encoder.sources),
          settings.encoder);
    case Method::full:
      return whole_scene(std::make_unique<FullInput>(sensors, settings.framing));
    case Method::linear:
    case Method::cropac:
      break;
  }
  return whole_scene(make_input_model(sensors, Analysis::none, settings.framing));
}

Playback make_playback(const StreamConfig& config, const MethodSettings& settings,
                       const std::shared_ptr<const Output>& output) {
  check_method(settings.method, *output);
  if (settings.method != Method::cropac) return {config, output};
  return {config.framing, std::make_unique<CropacRenderer>(
                              config, std::static_pointer_cast<const BinauralOutput>(output),
                              settings.diffuse_coherence)};
}

bool is_binaural(const Output& output) noexcept {
  return dynamic_cast<const BinauralOutput*>(&output) != nullptr;
}

}  // namespace

void check_method(Method method, const Output& output) {
  if (method != Method::codec && output.passes_transport()) {
    throw Error("only the codec method has a transport");
  }
  if (method == Method::cropac && !is_binaural(output)) {
    throw Error("the cropac method renders only to binaural");
  }
}

Method live_method(const Sensors& sensors, const Output& output) noexcept {
  const bool first_order = channel_count(sensors) < harmonic_count(2);
  return first_order && is_binaural(output) ? Method::cropac : Method::linear;
}

DirectRenderer::DirectRenderer(const Sensors& sensors, SampleSource input,
                               const MethodSettings& settings,
                               const std::shared_ptr<const Output>& output, Controls& controls)
    : input_(std::move(input), channel_count(sensors), settings.framing),
      controls_(&controls),
      source_(make_source(sensors, settings)),
      playback_(make_playback(source_->config(), settings, output)),
      hop_(static_cast<std::size_t>(settings.framing.hop) * channels()),
      early_hops_(source_->delay_samples() / settings.framing.hop) {}

void DirectRenderer::render_hop() {
  if (hops_ready_ == 0) {
    source_->push(input_.next());
    hops_ready_ = kHopsPerBlock;
  }
  --hops_ready_;
  playback_.set_listener(controls_->pose(), controls_->edit());
  playback_.process(source_->next_hop(), hop_);
}

std::size_t DirectRenderer::read(std::span<float> interleaved) {
  const FlushDenormals guard;
  for (; early_hops_ > 0; --early_hops_) render_hop();

  const auto next = [this](std::span<float>) {
    render_hop();
    const std::int64_t frames =
        std::min<std::int64_t>(std::ssize(hop_) / channels(), input_.frames() - rendered_frames_);
    rendered_frames_ += frames;
    return std::span(hop_).first(frames * channels());
  };
  const std::span<float> room = interleaved.first(interleaved.size() / channels() * channels());
  const std::size_t frames = rendered_.read(room, next) / channels();
  position_ += static_cast<std::int64_t>(frames);
  return frames;
}

std::vector<float> render_recording(const Sensors& sensors, std::span<const float> samples,
                                    const MethodSettings& settings,
                                    const std::shared_ptr<const Output>& output, const Pose& pose,
                                    const Edit& edit) {
  const std::size_t frames = samples.size() / channel_count(sensors);
  const auto reader = [&] { return std::exchange(samples, {}); };
  Controls controls;
  controls.set_pose(pose);
  controls.set_edit(edit);
  DirectRenderer renderer(sensors, reader, settings, output, controls);
  std::vector<float> rendered(frames * renderer.channels());
  renderer.read(rendered);
  return rendered;
}

}  // namespace bearing
