#pragma once

#include <array>
#include <string_view>

namespace bearing {

// A first-order microphone hears omni + (1 - omni) cos(angle).
struct Pattern {
  std::string_view name;
  float omni;
};

inline constexpr auto kPatterns = std::to_array<Pattern>({
    {"omni", 1},
    {"subcardioid", 0.7f},
    {"cardioid", 0.5f},
    {"supercardioid", 0.37f},
    {"hypercardioid", 0.25f},
    {"figure-of-eight", 0},
    {"figure8", 0},
    {"eight", 0},
});

}  // namespace bearing
