#pragma once

#include <utility>

#include "decoder/hrir_set.h"
#include "decoder/output.h"

namespace bearing {

// Headphones. Each plane wave goes through its own HRTF, and the bed through magnitude least
// squares with the head's own diffuse coherence.
class BinauralOutput final : public Output {
 public:
  explicit BinauralOutput(HrirSet head) : head_(std::move(head)) {}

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
