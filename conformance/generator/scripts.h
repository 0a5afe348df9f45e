// Parameters that no recording would give.
#pragma once

#include "conformance/generator/draft.h"

namespace bearing::conformance {

int beam_towards(float azimuth_deg, float elevation_deg);

BandParameters band_of(const std::vector<Slot>& slots, int ambience = 0);

// The same in every band and packet.
Script steady(const std::vector<Slot>& slots, int ambience = 0);

Script by_band(std::function<BandParameters(int packet, int band)> parameters);

// Changes at random in all the ways that the syntax has a mode for. No beam comes near the span
// of those before it, so all bands stay about equally loud.
Script random_walk(const StreamConfig& config, std::uint64_t seed);

}  // namespace bearing::conformance
