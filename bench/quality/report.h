// The files that a sweep leaves.
#pragma once

#include <span>
#include <string>

#include "bench/quality/results.h"

namespace bearing::bench {

// A row for each item, codec and rate.
std::string results_csv(std::span<const ItemResult> items);

// The mean curves of each Ambisonic order.
std::string summary_svg(std::span<const ItemResult> items);

// One page that needs no other file. `about` is a sentence on what was measured.
std::string report_html(std::span<const ItemResult> items, const std::string& about);

}  // namespace bearing::bench
