#pragma once

#include <array>
#include <mutex>
#include <vector>

#include "codec/dsp/harmonics.h"
#include "decoder/outputs/hrir_set.h"
#include "tools/lab/measure/audio.h"

namespace bearing {

// The ways that the head faces when two Ambisonic recordings are compared.
inline constexpr std::array kListenerYawsDeg = {0.0f, 60.0f, 120.0f};

// A head that hears AmbiX through a linear decoder, and so knows nothing of the codec.
// It designs the filters for an order on first use, and keeps them. Threads may share it.
class Listener {
 public:
  // Fewer yaws make a score faster and rougher. There is at least one.
  explicit Listener(HrirSet head, std::span<const float> yaws_deg = kListenerYawsDeg)
      : head_(std::move(head)), yaws_deg_(yaws_deg.begin(), yaws_deg.end()) {}

  // Left and right for each yaw in turn. Binaural input comes back as it is.
  // Throws if the channel count is neither binaural nor AmbiX.
  [[nodiscard]] Audio hear(const Audio& audio) const;

 private:
  using Decoder = std::vector<Matrix>;  // for each yaw, as filter_add() takes them

  const Decoder& decoder(int order) const;

  HrirSet head_;
  std::vector<float> yaws_deg_;
  mutable std::mutex designing_;
  mutable std::array<Decoder, kMaxOrder + 1> decoders_;
};

}  // namespace bearing
