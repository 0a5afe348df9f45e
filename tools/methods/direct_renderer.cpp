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

// Moves as much as fits, and returns how much that was.
std::size_t move_front(std::span<const float>& from, std::span<float> to) noexcept {
  const std::size_t count = std::min(from.size(), to.size());
  std::copy_n(from.begin(), count, to.begin());
  from = from.subspan(count);
  return count;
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
      early_hops_(source_->delay_samples() / settings.framing.hop) {}

void DirectRenderer::read_block() {
  std::span<float> room = block_;
  while (!room.empty() && !input_ended_) {
    if (unread_input_.empty()) {
      unread_input_ = reader_();
      input_frames_ += std::ssize(unread_input_) / input_channels_;
      input_ended_ = unread_input_.empty();
    }
    room = room.subspan(move_front(unread_input_, room));
  }
  std::ranges::fill(room, 0.0f);
  source_->push(block_);
  frames_ready_ = kFramesPerBlock;
}

void DirectRenderer::render_hop() {
  if (frames_ready_ == 0) read_block();
  --frames_ready_;
  playback_.set_listener(controls_->pose(), controls_->edit());
  playback_.process(source_->next_frame(), hop_);
}

std::size_t DirectRenderer::read(std::span<float> interleaved) {
  const FlushDenormals guard;
  for (; early_hops_ > 0; --early_hops_) render_hop();

  const std::int64_t start = position_;
  std::span<float> room = interleaved.first(interleaved.size() / channels() * channels());
  while (!room.empty()) {
    if (unread_hop_.empty()) {
      render_hop();
      const std::int64_t left = (input_frames_ - position_) * channels();
      if (left == 0) break;
      unread_hop_ = std::span(hop_).first(std::min<std::int64_t>(std::ssize(hop_), left));
    }
    const std::size_t moved = move_front(unread_hop_, room);
    room = room.subspan(moved);
    position_ += static_cast<std::int64_t>(moved) / channels();
  }
  return position_ - start;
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
