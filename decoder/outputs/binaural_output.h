#pragma once

#include <algorithm>
#include <utility>

#include "decoder/outputs/hrir_set.h"
#include "decoder/render/output.h"

namespace bearing {

// Headphones. Each plane wave goes through its own HRTF, and the bed through magnitude least
// squares with the head's own diffuse coherence.
class BinauralOutput final : public Output {
 public:
  explicit BinauralOutput(HrirSet head) : head_(std::move(head)) {}

  // Up to where harmonics of this order can follow the phase around a head.
  static constexpr float phase_limit_hz(int order) {
    return std::min(500 + 350 * static_cast<float>(order), 2500.0f);
  }

  [[nodiscard]] int channels() const noexcept override { return HrirSet::kEars; }
  [[nodiscard]] bool flat() const noexcept override { return false; }
  void respond(Vec3 direction, Framing framing, BinRange bins,
               std::span<Complex> response) const noexcept override {
    head_.respond(direction, framing, bins, response);
  }
  [[nodiscard]] Mixer bed_mixer(int order, Framing framing) const override;
  [[nodiscard]] HeadLockedRoute head_locked_route() const noexcept override {
    return HeadLockedRoute::direct;
  }

 private:
  HrirSet head_;
};

}  // namespace bearing
