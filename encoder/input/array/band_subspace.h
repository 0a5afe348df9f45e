// The covariance of a band and its eigenvectors, as the subspace methods need them (McCormack et
// al., "Parametric Ambisonic encoding using a microphone array with a one-plus-three
// configuration", 2022, section 3).
#pragma once

#include <span>
#include <vector>

#include "encoder/input/array/sensor_model.h"

namespace bearing {

// Each cell is focused on the band's centre, so that a source has one steering vector throughout
// the band, and the sum is whitened again, so that a diffuse field has equal eigenvalues.
class BandSubspace {
 public:
  // `memory` is the share of the covariance that is kept from one block to the next.
  BandSubspace(const SensorModel& model, int band, float memory);

  void update(const WhitenedBlock& block) noexcept;

  // The largest first.
  [[nodiscard]] std::span<const float> eigenvalues() const noexcept { return eigenvalues_; }

  // For each of the model's directions, the share of its steering vector that lies in the span of
  // the first `sources` eigenvectors. MUSIC's pseudo-spectrum is 1 / (1 - share).
  std::span<const float> music(int sources) noexcept;

 private:
  int first_cell_;
  float memory_;
  std::vector<ComplexMatrix> focus_;  // for each cell, its modes by the band's
  ComplexMatrix scan_;                // modes by directions, in columns of unit energy
  ComplexMatrix focused_, covariance_, eigenvectors_, projections_;
  std::vector<float> eigenvalues_;
  Matrix shares_;
};

// How many sources stand above a floor of equal eigenvalues, by SORTE. At least 1.
int sorte_count(std::span<const float> eigenvalues) noexcept;

// From 0 for one plane wave to 1 for equal eigenvalues, by COMEDIE.
float comedie_diffuseness(std::span<const float> eigenvalues) noexcept;

}  // namespace bearing
