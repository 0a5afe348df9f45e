#pragma once

#include <span>
#include <vector>

#include "tools/lab/measure/audio.h"

namespace bearing {

// Filters a whole recording through a matrix of impulse responses, by overlap-add.
class Convolver {
 public:
  // One entry per input channel: its response at every output. All have the same shape.
  explicit Convolver(std::span<const Audio> responses);

  // The result has the input's length. Channels beyond the responses are left out.
  [[nodiscard]] Audio apply(const Audio& input) const;

 private:
  int inputs_, outputs_, size_, step_;
  std::vector<std::vector<float>> filters_;  // [input][output]: real parts, then imaginary parts
  std::vector<float> gains_;                 // in their place, if the responses are one tap long
};

}  // namespace bearing
