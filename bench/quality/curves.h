// Comparing codecs at equal quality.
#pragma once

#include <optional>
#include <span>

#include "bench/quality/results.h"

namespace bearing::bench {

// The items of one Ambisonic order, and their mean at each rate.
struct Group {
  int order = 0, items = 0;
  Curve bearing, opus;
};

// Highest order first.
std::vector<Group> group_by_order(std::span<const ItemResult> items);

// The lowest rate at which the curve's error is as low as `error`, interpolated over log rate.
// Nothing if the error is outside the range that was measured.
std::optional<double> kbps_for_error(const Curve& curve, double error);

// The part of the peer's rate that is saved, averaged over the errors that both curves reach: a
// Bjøntegaard rate difference with straight segments. Nothing if they have no error in common.
std::optional<double> bitrate_saved(const Curve& ours, const Curve& peer);

}  // namespace bearing::bench
