// Whatever differs from band to band rings through the filterbank's whole window, and so up to 20
// ms before an onset. After quiet that is heard. Such a block is coded flat: every band carries the
// same harmonics, or the one plane wave, with no signatures or fill, and no ceilings where their
// ringing could be heard.
#pragma once

#include <optional>
#include <span>

#include "codec/dsp/spectrum.h"
#include "codec/format/parameters.h"

namespace bearing {

struct FlatCoding {
  SlotList slots;
  float gain;  // that keeps the level

  // In the bass a head hears only first order, so the gain comes in along a gentle shelf.
  void raise(Framing framing, Spectrum& transport) const noexcept;
};

class OnsetGuard {
 public:
  explicit OnsetGuard(const StreamConfig& config);

  // For a block with that Texture::onset, if it has to be flat.
  std::optional<FlatCoding> check(std::span<const Spectrum> scene, float onset) noexcept;

 private:
  SceneShape shape_;
  SlotList harmonics_;  // of first order, as far as there are slots
  Matrix covariance_, wave_;
};

}  // namespace bearing
