#pragma once

#include <cmath>
#include <optional>

#include "bench/quality/results.h"
#include "tools/lab/simulate/random.h"

namespace bearing::bench {

// The share of packets that a network loses, or nothing for a file. Even at 0 it makes every
// packet of bearing a key packet.
using Loss = std::optional<double>;

// Empties that share of the packets, chosen at random.
inline void lose(Packets& packets, Loss loss) {
  sim::Random random(1);
  const auto count = static_cast<int>(packets.size());
  auto to_lose = std::lround(loss.value_or(0) * count);
  for (int i = 0; i < count; ++i) {
    if (random.below(count - i) >= to_lose) continue;
    packets[i].clear();
    --to_lose;
  }
}

}  // namespace bearing::bench
