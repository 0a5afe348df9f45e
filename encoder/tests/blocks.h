// Sound as the encoder's stages take it, for their tests.
#pragma once

#include <functional>

#include "encoder/input/ambisonic_input.h"
#include "encoder/input/scene_analysis.h"
#include "encoder/rate/settings.h"
#include "tools/lab/simulate/scene.h"

namespace bearing::test {

inline constexpr Framing kFraming = Framing::standard();

inline RatePlan plan_at(int order, int kbps) {
  return plan_rate(SceneShape::full(order), kFraming, {.bitrate = 1000 * kbps});
}

// One plane wave at -20 dBFS.
inline Audio dry(sim::Sound sound, int blocks, float tone_hz = 1030, Vec3 from = {1, 0, 0},
                 int order = 1, int seed = 1) {
  Audio audio = sim::plane_wave(sim::synthesize(sound, blocks * kFraming.block(), seed, tone_hz),
                                from, sim::ambisonics(order));
  audio.scale(0.1f);
  return audio;
}

inline void for_each_block(const Audio& ambix, const std::function<void(SceneBlock&)>& use) {
  const SceneShape shape = SceneShape::full(harmonic_degree(ambix.channels - 1));
  SceneAnalysis analysis(std::make_unique<AmbisonicInput>(shape, kFraming));
  for (int first = 0; first < ambix.frames(); first += kFraming.block()) {
    use(analysis.process(ambix.excerpt(first, kFraming.block()).samples));
  }
}

}  // namespace bearing::test
