#include "encoder/input/array/peak_picker.h"

#include <algorithm>

namespace bearing {
namespace {

constexpr float kNeighbourhoodDeg = 14;  // two steps of the grid

}  // namespace

PeakPicker::PeakPicker(const SensorModel& model) : neighbours_(model.directions().size()) {
  const std::span<const Vec3> directions = model.directions();
  const float near = std::cos(radians(kNeighbourhoodDeg));
  for (int a = 0; a < std::ssize(directions); ++a) {
    for (int b = 0; b < std::ssize(directions); ++b) {
      if (a != b && dot(directions[a], directions[b]) > near) neighbours_[a].push_back(b);
    }
  }
}

// Of equal neighbours the first counts.
bool PeakPicker::is_peak(std::span<const float> values, int direction) const noexcept {
  return std::ranges::all_of(neighbours_[direction], [&](int other) {
    return other < direction ? values[other] < values[direction]
                             : values[other] <= values[direction];
  });
}

Picks PeakPicker::highest(std::span<const float> values, int count, float floor) const noexcept {
  Picks picks;
  for (int direction = 0; direction < std::ssize(values); ++direction) {
    if (!(values[direction] > floor) || !is_peak(values, direction)) continue;
    int place = picks.count;
    picks.count = std::min(picks.count + 1, count);
    for (; place > 0 && values[picks.directions[place - 1]] < values[direction]; --place) {
      if (place < count) picks.directions[place] = picks.directions[place - 1];
    }
    if (place < count) picks.directions[place] = direction;
  }
  return picks;
}

}  // namespace bearing
