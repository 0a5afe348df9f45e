// Bearings by the minimum power distortionless response, averaged over frequency (Chiang et al.,
// "A spatial audio codec system for analysis and synthesis of sound fields", section 2.1.2).
#pragma once

#include <optional>
#include <vector>

#include "encoder/input/array/peak_picker.h"

namespace bearing {

// Every band gets the same directions, which suits sources that stay put. The spectrum is taken
// over a quarter of a second at a time, in which few sources share a frequency, and then averaged.
class MpdrFinder final : public SourceFinder {
 public:
  // With a number of sources it takes that many peaks, and without one those that stand out.
  // `memory` is the share of the past that is kept from one spectrum to the next.
  MpdrFinder(const SensorModel& model, std::optional<int> sources, float memory);

  void find(const SensorModel& model, const WhitenedBlock& block,
            std::span<Picks> bands) noexcept override;

  // For a whole recording: listen to every block, then ask for the bearings. They are not tied to
  // the model's directions, but found to a degree. The strongest comes first.
  void listen(const SensorModel& model, const WhitenedBlock& block) noexcept;
  std::vector<Vec3> bearings(const SensorModel& model, const Sensors& sensors);

 private:
  struct Covariances {
    int cell;
    ComplexMatrix recent, overall;
  };

  // Adds a cell's normalised spectrum, for the directions that are the columns of `scan`.
  void add_spectrum(const Cell& cell, ConstComplexRows covariance, ConstComplexRows scan,
                    std::span<float> average) noexcept;
  void update_average(const SensorModel& model) noexcept;
  [[nodiscard]] Picks peaks(int count) const noexcept;
  Vec3 highest_near(const SensorModel& model, const Sensors& sensors, Vec3 direction);

  std::optional<int> sources_;
  int max_sources_;
  float memory_;
  std::vector<Covariances> covariances_;
  ComplexMatrix inverse_, filtered_;
  Matrix sums_;
  std::vector<float> average_;
  PeakPicker picker_;
  int recent_blocks_ = 0;
};

}  // namespace bearing
