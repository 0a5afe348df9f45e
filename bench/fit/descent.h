// Lowers a loss that is a mean over many trials, and has no gradient.
//
// Each sample moves every value at once, by a random sign, and takes the difference between the two
// opposite moves on one trial (Spall's simultaneous perturbation). Adam follows the means of those.
#pragma once

#include <functional>

#include "bench/fit/tuning_file.h"

namespace bearing::bench {

struct Descent {
  int trials = 0;
  std::function<double(int trial, const Position&)> loss;  // called from several threads
  int steps = 0, threads = 1;
  unsigned seed = 1;
  std::vector<bool> fixed{};  // by value; none if it is empty

  // Is given the position after each step, and the mean loss of the step's samples.
  std::function<void(int step, const Position&, double loss)> progress{};

  // The result does not depend on the number of threads.
  [[nodiscard]] Position from(Position position) const;
};

}  // namespace bearing::bench
