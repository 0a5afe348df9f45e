#pragma once

#include <optional>
#include <span>
#include <variant>

#include "codec/array/array_response.h"
#include "codec/dsp/complex_matrix.h"
#include "codec/format/config.h"

namespace bearing {

// What made a recording: AmbiX channels of some shape, or the capsules of an array. To an analysis
// the first is an ideal array, whose response does not change with frequency.
using Sensors = std::variant<SceneShape, MicrophoneArray>;

// Input channels, a head-locked pair included.
int channel_count(const Sensors& sensors) noexcept;

// Whether it is an open array of omnis, whose capsules are seldom matched.
bool is_board(const MicrophoneArray& array) noexcept;

// The scene that the sensors are encoded to.
SceneShape scene_shape(const Sensors& sensors) noexcept;

// Some arrays hear several directions alike, and one of them stands for all:
//   flat      the side above, or for an upright board the side in front, or else to the left
//   a line    the direction nearest to the front, or for a line that points there to the left
//   measured  the nearest direction that was measured
Vec3 resolve_ambiguity(const Sensors& sensors, Vec3 direction) noexcept;

// What the channels make of plane waves from a list of directions.
class Steering {
 public:
  Steering(const Sensors& sensors, std::span<const Vec3> directions);

  // A row for each direction, valid until the next call.
  ConstComplexRows at(float hz) noexcept;

 private:
  std::optional<ArrayResponse> response_;
  ComplexMatrix values_;
};

}  // namespace bearing
