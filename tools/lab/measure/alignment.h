#pragma once

#include "codec/base/framing.h"
#include "tools/lab/measure/audio.h"

namespace bearing {

inline constexpr int kMaxDelaySamples = kSampleRate / 4;

// How many samples `test` comes after `reference`: the peak, within kMaxDelaySamples either way,
// of the cross-correlation summed over the first `channels` channels.
int find_delay(const Audio& reference, const Audio& test, int channels = 1);

}  // namespace bearing
