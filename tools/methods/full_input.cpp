#include "tools/methods/full_input.h"

namespace bearing {

FullInput::FullInput(const Sensors& sensors, Framing framing)
    : channels_(channel_count(sensors)),
      shape_{kMaxOrder, kMaxOrder, scene_shape(sensors).head_locked},
      framing_(framing),
      analysis_(sensors, framing),
      diffuser_(analysis_.wave_directions(), analysis_.bands(), framing, scene_shape(sensors)),
      waves_(kHopsPerBlock,
             Spectrum(framing.bins(), static_cast<int>(analysis_.wave_directions().size()))) {}

void FullInput::to_scene(std::span<const Spectrum> input, std::span<Spectrum> scene) noexcept {
  analysis_.process(input, scene, waves_);
  diffuser_.process(waves_, scene);
}

}  // namespace bearing
