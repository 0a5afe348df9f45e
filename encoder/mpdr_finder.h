// Bearings by the minimum power distortionless response, averaged over frequency (Chiang et al.,
// "A spatial audio codec system for analysis and synthesis of sound fields", section 2.1.2).
#pragma once

#include <optional>
#include <vector>

#include "encoder/peak_picker.h"

namespace bearing {

// Every band gets the same directions, which suits sources that stay put.
class MpdrFinder final : public SourceFinder {
 public:
  // With a number of sources it takes that many peaks, and without one those that stand out.
  // `memory` is the share of the covariances that is kept from one block to the next.
  MpdrFinder(const SensorModel& model, std::optional<int> sources, float memory);

  void find(const SensorModel& model, const WhitenedBlock& block,
            std::span<Picks> bands) noexcept override;

  // The two halves of find().
  void listen(const WhitenedBlock& block) noexcept;
  Picks scan(const SensorModel& model) noexcept;

  // The peak of the last scan near a direction, to within a degree.
  Vec3 refine(const SensorModel& model, const Sensors& sensors, Vec3 direction);

 private:
  struct CellState {
    int cell;
    ComplexMatrix covariance, inverse;
    float weight = 0;  // turns its spectrum into its part of the average
  };

  // Power towards each column of `scan`, relative to a diffuse field's. Valid until the next call.
  std::span<const float> spectrum(const CellState& state, ConstComplexRows scan) noexcept;

  std::optional<int> sources_;
  int max_sources_;
  float memory_;
  std::vector<CellState> cells_;
  ComplexMatrix filtered_;
  Matrix sums_;
  std::vector<float> average_;
  PeakPicker peaks_;
  Picks picks_;
  int blocks_to_scan_ = 0;
};

}  // namespace bearing
