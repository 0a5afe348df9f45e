#pragma once

#include <vector>

#include "codec/dsp/conventions.h"
#include "decoder/render/output.h"

namespace bearing {

// A full set of Ambisonic channels. Plane waves fill every degree; the bed fills those that the
// scene has (spec 6.8).
class AmbisonicOutput final : public Output {
 public:
  // Throws Error if the convention has no such order.
  explicit AmbisonicOutput(int order, Convention convention = Convention::ambix);

  [[nodiscard]] int channels() const noexcept override { return harmonic_count(order_); }
  [[nodiscard]] bool flat() const noexcept override { return true; }
  void respond(Vec3 direction, Framing framing, BinRange bins,
               std::span<Complex> response) const noexcept override;
  [[nodiscard]] Mixer bed_mixer(int order, Framing framing) const override;
  [[nodiscard]] HeadLockedRoute head_locked_route() const noexcept override {
    return HeadLockedRoute::appended;
  }

 private:
  int order_;
  std::vector<ChannelMeaning> meanings_;
};

}  // namespace bearing
