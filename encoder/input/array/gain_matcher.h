#pragma once

#include <span>
#include <vector>

#include "codec/array/microphone_array.h"
#include "codec/base/framing.h"
#include "codec/dsp/spectrum.h"

namespace bearing {

// Evens out the sensitivities of a board of omnis as it listens. A wave reaches all of them at one
// level, so what lasts of the differences between their levels in the bass is their own. Left in,
// one decibel outweighs the true gradient below 200 Hz.
class GainMatcher {
 public:
  GainMatcher(const MicrophoneArray& array, Framing framing);

  // The hops of one block. The result is valid until the next call.
  std::span<const Spectrum> process(std::span<const Spectrum> input) noexcept;

 private:
  void listen(const Spectrum& spectrum) noexcept;
  void update_gains() noexcept;

  BinRange bins_;
  float memory_;
  std::vector<float> shares_, gains_, sorted_;  // for each capsule
  std::vector<Spectrum> matched_;
};

}  // namespace bearing
