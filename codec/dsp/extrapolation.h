#pragma once

#include <span>

namespace bearing {

// Continues interleaved sound past an end by linear prediction, and fades it out. A cut through
// a tone then has no edge for Opus to smear, so files join without a click.
void extrapolate_after(std::span<const float> known, int channels, std::span<float> after);
void extrapolate_before(std::span<const float> known, int channels, std::span<float> before);

}  // namespace bearing
