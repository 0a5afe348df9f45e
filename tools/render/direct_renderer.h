#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "decoder/controls.h"
#include "decoder/playback.h"
#include "encoder/input_models.h"
#include "tools/render/scene_source.h"

namespace bearing {

// See docs/methods.md.
enum class Method { codec, linear, full, cropac };

struct MethodSettings {
  Method method = Method::codec;
  Framing framing{};
  Analysis analysis = Analysis::greedy;  // for codec
  EncoderSettings encoder{};             // for codec, where the bitrate only sets the slots
  bool diffuse_coherence = true;         // for cropac
};

// From a recording to an output at 48 kHz, with the recording's length and timing.
class DirectRenderer {
 public:
  // Fills the span with interleaved frames and gives how many; 0 is the end.
  using Reader = std::function<std::size_t(std::span<float>)>;

  // The controls must outlive this. Throws Error if the method does not suit the output.
  DirectRenderer(const Sensors& sensors, Reader reader, const MethodSettings& settings,
                 const std::shared_ptr<const Output>& output, Controls& controls);

  [[nodiscard]] int channels() const noexcept { return playback_.channels(); }

  // Frames given out so far.
  [[nodiscard]] std::int64_t position() const noexcept { return std::max<std::int64_t>(next_, 0); }

  // The next hop, with the latest pose and edit, valid until the next call. The last may be
  // short, and after it they are empty.
  std::span<const float> next_hop();

 private:
  void read_block();

  Reader reader_;
  int input_channels_;
  Controls* controls_;
  std::unique_ptr<SceneSource> source_;
  Playback playback_;
  std::vector<float> block_, hop_;
  int frames_ready_ = 0;
  bool input_ended_ = false;
  std::int64_t input_frames_ = 0;
  std::int64_t next_;  // the time of the next hop, which starts before zero
};

// A whole recording, interleaved, for a listener who keeps still.
std::vector<float> render_recording(const Sensors& sensors, std::span<const float> samples,
                                    const MethodSettings& settings,
                                    const std::shared_ptr<const Output>& output,
                                    const Pose& pose = {}, const Edit& edit = {});

}  // namespace bearing
