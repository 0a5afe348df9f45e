#pragma once

#include <algorithm>
#include <cmath>

namespace bearing {

// Rounds a level into a range. The last one is cheaper to send, so it stays while it is no more
// than `hold` further off than rounding would be.
inline int held_level(float level, int last, float hold, int least, int most) noexcept {
  if (std::abs(level - static_cast<float>(last)) < 0.5f + hold) return last;
  return static_cast<int>(
      std::lround(std::clamp(level, static_cast<float>(least), static_cast<float>(most))));
}

}  // namespace bearing
