// What version 2 does to the slots on their way to Opus, and undoes after it (spec 6.11 and 6.12).
#pragma once

#include <cmath>
#include <span>

#include "codec/dsp/complex_matrix.h"
#include "codec/format/parameters.h"

namespace bearing {

// The stereo pair is two cardioids, to the left and to the right: kPairMid times the first N3D
// harmonic, plus and minus kPairSide times the second. In a diffuse field both together have the
// power of the omni.
inline constexpr float kPairMid = 0.625f;
inline constexpr float kPairSide = 0.36084392f;  // kPairMid over the root of 3

inline constexpr float kPairGainStepDb = 0.5f;
inline constexpr float kPredictionStep = 0.25f;

inline float pair_gain(int steps) noexcept {
  return std::pow(10.0f, kPairGainStepDb * static_cast<float>(steps) / 20);
}

// The mean power in a bin, of all the slots together, that a ceiling allows.
inline constexpr int kUnityCeiling = 80;
inline float ceiling_power(int ceiling) noexcept {
  return std::ldexp(1.0f, ceiling - kUnityCeiling);
}

// (bins, transport channels): the encoder's gains, or with `inverse` the decoder's. They tilt the
// mono streams towards the bass, where CELT then spends more of its bits.
Matrix emphasis_gains(const StreamConfig& config, bool inverse);
void set_emphasis_gains(const StreamConfig& config, bool inverse, Matrix& gains);
void apply_emphasis(ConstRows gains, ConstComplexRows in, ComplexRows out) noexcept;

// Scales the mono streams in interleaved transport samples by 2 ^ boost, which moves evenly from
// `from` to `to` over the first half of a hop.
void apply_boost(const StreamConfig& config, int from, int to, std::span<float> samples) noexcept;

}  // namespace bearing
