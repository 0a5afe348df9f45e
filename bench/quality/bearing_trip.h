#pragma once

#include "bench/quality/loss.h"
#include "bench/quality/results.h"

namespace bearing::bench {

// Encodes with the default settings, and decodes to the same order.
RoundTrip bearing_round_trip(const Audio& ambix, int order, int kbps, Loss loss = {});

}  // namespace bearing::bench
