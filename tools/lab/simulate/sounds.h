// Synthetic sounds with the spectra and envelopes of real ones.
#pragma once

#include <array>
#include <cstdint>
#include <string_view>
#include <vector>

namespace bearing::sim {

enum class Sound {
  speech,
  bowed,
  piano,
  drums,
  castanets,
  applause,
  rain,
  noise,
  pink,
  tone,
  click,
  bell,
  mallet,
  flute,
  organ
};

inline constexpr std::array<std::string_view, 15> kSoundNames = {
    "speech", "bowed", "piano", "drums", "castanets", "applause", "rain", "noise",
    "pink",   "tone",  "click", "bell",  "mallet",    "flute",    "organ"};

// Mono at 48 kHz, with an RMS of 1. A click is one sample of 1, at the start.
std::vector<float> synthesize(Sound sound, int frames, std::uint64_t seed, float tone_hz = 1000);

// Scales to an RMS of 1. Silence stays silent.
void normalize(std::vector<float>& samples) noexcept;

}  // namespace bearing::sim
