#pragma once

#include <array>
#include <span>

#include "encoder/input/array/sensor_model.h"

namespace bearing {

// The sources of one band, as indices into SensorModel::directions(), the strongest first.
struct Picks {
  int count = 0;
  std::array<int, kMaxSlots> directions{};
};

// A way of finding the sources in each band of a block.
class SourceFinder {
 public:
  virtual ~SourceFinder() = default;

  virtual void find(const SensorModel& model, const WhitenedBlock& block,
                    std::span<Picks> bands) noexcept = 0;
};

}  // namespace bearing
