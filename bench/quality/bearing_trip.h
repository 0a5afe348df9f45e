#pragma once

#include "bench/quality/loss.h"
#include "bench/quality/results.h"
#include "encoder/rate/settings.h"

namespace bearing::bench {

// Encodes, and decodes to the same order. With a loss, every packet is a key packet.
RoundTrip bearing_round_trip(const Audio& ambix, int order, EncoderSettings settings,
                             Loss loss = {});

}  // namespace bearing::bench
