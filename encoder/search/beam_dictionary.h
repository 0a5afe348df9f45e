#pragma once

#include <span>
#include <vector>

#include "codec/dsp/matrix.h"
#include "codec/format/config.h"

namespace bearing {

// Every beam as a unit vector in a band's weighted harmonics, where a slot's importance is its
// plain energy.
class BeamDictionary {
 public:
  explicit BeamDictionary(const StreamConfig& config);

  // Square roots of harmonic_weight().
  [[nodiscard]] std::span<const float> weights(int band) const noexcept { return weights_[band]; }

  void load(int band, int beam, std::span<float> row) const noexcept;

  // Without the weights, in N3D.
  [[nodiscard]] ConstRows steering(int beam) const noexcept { return steering_.slice(beam, 1); }

  // The beams that a search starts from: the scene's harmonics, then directions close enough
  // together that no source falls between them.
  [[nodiscard]] std::span<const int> seeds() const noexcept { return seeds_; }
  [[nodiscard]] int first_direction_seed() const noexcept { return first_direction_seed_; }

  // (harmonics, seeds)
  [[nodiscard]] ConstRows seed_columns(int band) const noexcept {
    return seed_columns_[band].all();
  }

 private:
  Matrix weights_, steering_;
  Matrix scales_;  // (bands, beams): what gives a weighted beam unit length
  std::vector<int> seeds_;
  int first_direction_seed_;
  std::vector<Matrix> seed_columns_;
};

}  // namespace bearing
