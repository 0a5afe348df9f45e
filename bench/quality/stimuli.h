// The sounds of the listening test.
#pragma once

#include <span>

#include "bench/quality/results.h"

namespace bearing::bench {

// What a listener facing the front hears, with the delay and gain that `score` found taken out.
Audio heard(const Listener& listener, const Audio& ambix, const Score& score = {});

// The low anchor of ITU-R BS.1534, cut off at 3.5 kHz, and made mono so that it fails in space too.
Audio anchor(const Audio& ears);

// Gives all one gain that leaves a little headroom, and fades the ends so that they loop cleanly.
void master(std::span<Stimulus> stimuli);

// The bytes of a 16-bit file.
std::string to_flac(const Audio& audio);

}  // namespace bearing::bench
