#include "codec/dsp/conventions.h"

#include <array>
#include <cmath>

#include "codec/dsp/harmonics.h"

namespace bearing {
namespace {

struct FumaChannel {
  int acn;
  float to_sn3d_squared;
};

// clang-format off
constexpr std::array<FumaChannel, harmonic_count(kMaxFumaOrder)> kFuma = {{
    {0, 2},                                                           // W
    {3, 1}, {1, 1}, {2, 1},                                           // X Y Z
    {6, 1}, {7, 0.75f}, {5, 0.75f}, {8, 0.75f}, {4, 0.75f},           // R S T U V
    {12, 1}, {13, 32.0f / 45}, {11, 32.0f / 45},                      // K L M
    {14, 5.0f / 9}, {10, 5.0f / 9}, {15, 5.0f / 8}, {9, 5.0f / 8},    // N O P Q
}};
// clang-format on

}  // namespace

ChannelMeaning channel_meaning(Convention convention, int channel) noexcept {
  if (convention == Convention::n3d) return {channel, 1};
  const auto [acn, squared] =
      convention == Convention::fuma ? kFuma[channel] : FumaChannel{channel, 1};
  return {acn, std::sqrt(squared * static_cast<float>(2 * harmonic_degree(acn) + 1))};
}

}  // namespace bearing
