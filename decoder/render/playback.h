#pragma once

#include <memory>
#include <span>
#include <vector>

#include "codec/dsp/stft.h"
#include "decoder/render/renderer.h"

namespace bearing {

// From hops of a scene to samples: the renderer, the filterbank, and the output's delays.
class Playback {
 public:
  Playback(const StreamConfig& config, const std::shared_ptr<const Output>& output);
  Playback(Framing framing, std::unique_ptr<HopRenderer> renderer);

  [[nodiscard]] int channels() const noexcept { return rendered_.channels(); }

  // Costs little if nothing has changed.
  void set_listener(const Pose& pose, const Edit& edit) noexcept;

  // Gives one hop, interleaved: that with which the window begins.
  void process(const SceneFrame& frame, std::span<float> samples) noexcept;

  // Forgets the sound, but keeps the pose and the edit.
  void reset() noexcept;

 private:
  struct DelayLine {
    int channel;
    std::vector<float> samples;
    std::size_t next = 0;
  };

  int hop_;
  std::unique_ptr<HopRenderer> renderer_;
  Pose pose_;
  Edit edit_;
  Spectrum rendered_;
  StftSynthesis synthesis_;
  std::vector<DelayLine> delays_;
};

}  // namespace bearing
