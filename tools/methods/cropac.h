// First-order Ambisonics to headphones by the cross-pattern coherence post-filter (McCormack and
// Delikaris-Manias, EAA Spatial Audio Signal Processing Symposium, 2019).
#pragma once

#include <array>
#include <memory>
#include <vector>

#include "codec/dsp/optimal_mixing.h"
#include "decoder/outputs/binaural_output.h"
#include "decoder/render/renderer.h"
#include "decoder/scene/decorrelator.h"

namespace bearing {

// Splits each bin of the first order of a bed into a plane wave and the rest. Those two only say
// what covariance the ears should have: what is heard is the linear decoder, mixed to have it.
class CropacRenderer final : public HopRenderer {
 public:
  // With `diffuse_coherence`, the rest is given the head's own coherence in a diffuse field.
  CropacRenderer(const StreamConfig& config, std::shared_ptr<const BinauralOutput> output,
                 bool diffuse_coherence);

  [[nodiscard]] int channels() const noexcept override { return HrirSet::kEars; }
  void set_listener(const Pose& pose, const Edit& edit) noexcept override;
  void render(const SceneFrame& frame, Spectrum& out) noexcept override;
  void reset() noexcept override;

 private:
  using Ears = std::array<Complex, HrirSet::kEars>;
  using Covariance = std::array<Complex, HrirSet::kEars * HrirSet::kEars>;

  // Bins that share a mixing matrix.
  struct Group {
    int band;
    BinRange bins;
    Covariance linear{}, wanted{};
  };

  void split(const Spectrum& scene, int band) noexcept;
  void mix(Group& group, const Spectrum& transport, Spectrum& out) noexcept;

  StreamConfig config_;
  std::shared_ptr<const BinauralOutput> output_;
  Edit edit_;
  BedTransform transform_;
  Mixer linear_decoder_, ambient_decoder_;
  Spectrum turned_, rest_, linear_, direct_, ambient_;
  std::vector<Group> groups_;
  OptimalMixing solver_;
  std::array<Decorrelator, HrirSet::kEars> decorrelators_;
  std::array<Spectrum, HrirSet::kEars> copies_;  // of each ear of linear_
};

}  // namespace bearing
