#pragma once

#include <cmath>
#include <cstdint>
#include <iterator>

namespace bearing::sim {

// SplitMix64. The standard distributions differ between libraries, and a seed must give the same
// scene everywhere.
class Random {
 public:
  explicit Random(std::uint64_t seed) : state_(seed) {}

  std::uint64_t bits() noexcept {
    std::uint64_t z = state_ += 0x9E3779B97F4A7C15;
    z = (z ^ (z >> 30)) * 0xBF58476D1CE4E5B9;
    z = (z ^ (z >> 27)) * 0x94D049BB133111EB;
    return z ^ (z >> 31);
  }

  int below(int count) noexcept { return static_cast<int>(bits() % count); }

  float uniform(float low = 0, float high = 1) noexcept {
    return low + (high - low) * static_cast<float>(bits() >> 40) * 0x1p-24f;
  }
  float log_uniform(float low, float high) noexcept {
    return low * std::pow(high / low, uniform());
  }
  bool chance(float probability) noexcept { return uniform() < probability; }

  // Nearly Gaussian with unit variance: the sum of four uniform numbers.
  float normal() noexcept {
    const std::uint64_t z = bits();
    const auto sum = (z & 0xFFFF) + (z >> 16 & 0xFFFF) + (z >> 32 & 0xFFFF) + (z >> 48);
    return (static_cast<float>(sum) - 2 * 0xFFFF) * (1.7320508f / 0x10000);
  }

  auto pick(const auto& choices) noexcept {
    return choices[below(static_cast<int>(std::size(choices)))];
  }

 private:
  std::uint64_t state_;
};

}  // namespace bearing::sim
