#pragma once

#include <span>
#include <string>

#include "bench/quality/results.h"

namespace bearing::bench {

struct Panel {
  std::string title;
  Curve bearing, opus;
};

// An SVG picture of error against bitrate, with the panels in rows of two.
std::string plot(std::span<const Panel> panels);

}  // namespace bearing::bench
