// The peer: Ambisonics in plain Ogg Opus (RFC 8486), with the settings that opusenc defaults to.
#pragma once

#include <optional>

#include "bench/quality/loss.h"
#include "bench/quality/results.h"

namespace bearing::bench {

enum class Family {
  channels = 2,    // a stream for each harmonic
  projection = 3,  // the harmonics mixed into coupled streams
};

// Codes the harmonics up to `order`, so that the whole file comes near `kbps`. Nothing if libopus
// lacks that order in that family.
std::optional<RoundTrip> opus_round_trip(const Audio& ambix, int order, Family family, double kbps,
                                         Loss loss = {});

}  // namespace bearing::bench
