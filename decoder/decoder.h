#pragma once

#include <memory>
#include <span>

#include "decoder/render/controls.h"
#include "decoder/render/playback.h"
#include "decoder/scene/scene_decoder.h"

namespace bearing {

// From packets to samples of an output. A packet is rendered one hop at a time, each with the
// latest pose and edit. Only the constructor allocates.
class Decoder {
 public:
  // Another thread may set the controls, which must outlive the decoder.
  Decoder(const StreamConfig& config, const std::shared_ptr<const Output>& output,
          Controls& controls)
      : scene_(config), playback_(config, output), controls_(&controls) {}

  [[nodiscard]] int channels() const noexcept { return playback_.channels(); }

  // Both leave the hops of one block ready, whatever the result. See SceneDecoder.
  Status decode(Bytes packet) noexcept { return scene_.decode(packet); }
  void conceal() noexcept { scene_.conceal(); }

  [[nodiscard]] int hops_ready() const noexcept { return scene_.frames_ready(); }
  [[nodiscard]] const BlockParameters& parameters() const noexcept { return scene_.parameters(); }

  // Writes one hop, interleaved. It fades from the last pose to the new one.
  void render_hop(std::span<float> samples) noexcept {
    playback_.set_listener(controls_->pose(), controls_->edit());
    playback_.process(scene_.next_frame(), samples);
  }

  void reset() noexcept {
    scene_.reset();
    playback_.reset();
  }

 private:
  SceneDecoder scene_;
  Playback playback_;
  Controls* controls_;
};

}  // namespace bearing
