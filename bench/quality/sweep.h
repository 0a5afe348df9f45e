#pragma once

#include <span>

#include "bench/quality/loss.h"
#include "bench/quality/results.h"

namespace bearing::bench {

struct Item {
  std::string name;
  int order = 0;
  Audio ambix;
};

// Runs bearing at each rate, which must rise, and the best Opus at the rate that bearing took.
// Rates beyond 64 kb/s a channel are left out, unless none would remain.
ItemResult sweep(const Item& item, std::span<const int> rates_kbps, const Listener& listener,
                 bool with_stimuli, Loss loss);

}  // namespace bearing::bench
