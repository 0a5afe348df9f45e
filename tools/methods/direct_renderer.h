#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "decoder/render/controls.h"
#include "decoder/render/playback.h"
#include "encoder/input/array/input_models.h"
#include "tools/methods/block_reader.h"
#include "tools/methods/scene_source.h"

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

// Throws Error if the method cannot render to that output.
void check_method(Method method, const Output& output);

// The best method that is cheap enough for any player: cropac where it applies, else linear.
Method live_method(const Sensors& sensors, const Output& output) noexcept;

// From a recording to an output at 48 kHz, with the recording's length and timing.
class DirectRenderer {
 public:
  // The controls must outlive this. Throws Error, as check_method() does.
  DirectRenderer(const Sensors& sensors, SampleSource input, const MethodSettings& settings,
                 const std::shared_ptr<const Output>& output, Controls& controls);

  [[nodiscard]] int channels() const noexcept { return playback_.channels(); }

  [[nodiscard]] std::int64_t position() const noexcept { return position_; }

  // Fills `interleaved` with whole frames, and returns how many. They fall short only at the end.
  // Each hop takes the latest pose and edit.
  std::size_t read(std::span<float> interleaved);

 private:
  void render_hop();

  BlockReader input_;
  Controls* controls_;
  std::unique_ptr<SceneSource> source_;
  Playback playback_;
  std::vector<float> hop_;
  HopBuffer rendered_;
  int hops_ready_ = 0;
  std::int64_t position_ = 0;
  std::int64_t rendered_frames_ = 0;
  int early_hops_;  // still to come before the recording's first sample
};

// A whole recording, interleaved, for a listener who keeps still.
std::vector<float> render_recording(const Sensors& sensors, std::span<const float> samples,
                                    const MethodSettings& settings,
                                    const std::shared_ptr<const Output>& output,
                                    const Pose& pose = {}, const Edit& edit = {});

}  // namespace bearing
