#pragma once

#include <span>
#include <vector>

#include "codec/dsp/geometry.h"
#include "codec/dsp/optimal_mixing.h"
#include "decoder/scene/decorrelator.h"

namespace bearing {

// Makes plane waves incoherent while each keeps its energy, with as little decorrelated sound as
// will do (McCormack et al., "Parametric Ambisonic encoding using a microphone array with a
// one-plus-three configuration", 2022, section 4.3).
class WaveDiffuser {
 public:
  // Each of the `bands` has one mixing matrix a block. The `known` harmonics are left alone.
  WaveDiffuser(std::span<const Vec3> directions, std::span<const BinRange> bands, Framing framing,
               SceneShape known);

  // Takes a block of spectra with a column per direction, and adds it to a scene in N3D of the
  // highest order.
  void process(std::span<const Spectrum> waves, std::span<Spectrum> scene) noexcept;

 private:
  struct Band {
    BinRange bins;
    std::vector<Complex> covariance;
  };

  void decorrelate(const Spectrum& waves, Spectrum& copies) noexcept;
  void measure(Band& band, std::span<const Spectrum> waves) const noexcept;
  void mix(BinRange bins, const Spectrum& waves, const Spectrum& copies) noexcept;

  int count_;
  Matrix harmonics_;  // a row per direction
  std::vector<Band> bands_;
  std::vector<Decorrelator> decorrelators_;  // one per wave
  std::vector<Spectrum> copies_;             // one per hop
  Spectrum spread_, mixed_;
  std::vector<Complex> wanted_;
  OptimalMixing solver_;
};

}  // namespace bearing
