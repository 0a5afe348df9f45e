// The channel orders and scalings in which Ambisonics is exchanged.
#pragma once

namespace bearing {

enum class Convention {
  ambix,  // ACN order, SN3D
  n3d,    // ACN order, N3D
  fuma,   // Furse-Malham order and weights
};

inline constexpr int kMaxFumaOrder = 3;

// The N3D harmonic `acn` is the channel times `to_n3d`.
struct ChannelMeaning {
  int acn;
  float to_n3d;
};

// What a channel of a full set holds.
ChannelMeaning channel_meaning(Convention convention, int channel) noexcept;

}  // namespace bearing
