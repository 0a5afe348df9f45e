#pragma once

#include <span>
#include <vector>

#include "encoder/input/array/source_finder.h"

namespace bearing {

// Finds the local maxima of a function on the model's directions.
class PeakPicker {
 public:
  explicit PeakPicker(const SensorModel& model);

  // The highest peaks above `floor`, at most `count` of them.
  [[nodiscard]] Picks highest(std::span<const float> values, int count, float floor) const noexcept;

 private:
  [[nodiscard]] bool is_peak(std::span<const float> values, int direction) const noexcept;

  std::vector<std::vector<int>> neighbours_;
};

}  // namespace bearing
