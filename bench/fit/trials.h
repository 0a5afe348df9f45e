// Codes items with given tuned values, and scores the results.
#pragma once

#include <functional>
#include <span>
#include <vector>

#include "bench/quality/results.h"
#include "bench/quality/sweep.h"
#include "encoder/rate/settings.h"

namespace bearing::bench {

// One item with one setting of the encoder.
struct Trial {
  const Item* item;
  const Reference* reference;
  EncoderSettings settings;
};

struct Outcome {
  Score score;
  Cost cost;

  // What the fit lowers. At a bitrate it is the rating's faults, and some of the error as a guard
  // against the gaps in the rating. At a quality it is how far the faults are from their target.
  double loss = 0;
};

Outcome run(const Trial& trial, const Tuning& tuning);

// Calls `work` for 0 to count - 1, on so many threads.
void in_parallel(int count, int threads, const std::function<void(int)>& work);

}  // namespace bearing::bench
