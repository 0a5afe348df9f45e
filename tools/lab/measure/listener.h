#pragma once

#include <array>
#include <optional>
#include <vector>

#include "codec/dsp/harmonics.h"
#include "decoder/outputs/hrir_set.h"
#include "tools/lab/measure/convolver.h"

namespace bearing {

// The ways that the head faces when two Ambisonic recordings are compared.
inline constexpr std::array kListenerYawsDeg = {0.0f, 60.0f, 120.0f};

// A head that hears AmbiX through a linear decoder, and so knows nothing of the codec.
// It designs the filters for an order on first use, and keeps them.
class Listener {
 public:
  explicit Listener(HrirSet head) : head_(std::move(head)) {}

  // Left and right for each of kListenerYawsDeg in turn. Binaural input comes back as it is.
  // Throws if the channel count is neither binaural nor AmbiX.
  Audio hear(const Audio& audio);

 private:
  HrirSet head_;
  std::array<std::optional<Convolver>, kMaxOrder + 1> decoders_;
};

}  // namespace bearing
