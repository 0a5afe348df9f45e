#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "codec/dsp/conventions.h"
#include "codec/dsp/fft.h"

namespace bearing {

// Tells from the levels whether a file was read in the wrong convention. In AmbiX, Y, Z and X
// together have the power of W, for a plane wave from anywhere and so for any sum of independent
// ones. FuMa makes that 3 dB more, and N3D 4.8 dB. Standing waves, wind and real microphones move
// the ratio as far, but only at some frequencies, while a convention moves it at all of them.
class ConventionCheck {
 public:
  ConventionCheck(Convention used, int rate_hz);

  // Interleaved frames that were converted to AmbiX.
  void observe(std::span<const float> ambix, int channels) noexcept;

  // For the end.
  [[nodiscard]] std::optional<std::string> warning();

  // Whether Y, Z and X together are far from the power of W from 200 to 800 Hz. A
  // few tones prove nothing.
  [[nodiscard]] bool bass_is_unlike_ambix() const;

 private:
  void analyse() noexcept;
  [[nodiscard]] std::size_t bin_at(int octave) const;
  [[nodiscard]] std::vector<double> ratios_db(int first_octave, int octaves) const;
  [[nodiscard]] std::optional<double> excess_db() const;
  [[nodiscard]] double expected_db(Convention truth) const;

  Convention used_;
  int rate_hz_;
  std::vector<float> window_;
  RealFft fft_;
  std::vector<float> samples_;  // W, Y, Z and X, each as long as the window
  std::vector<std::complex<float>> bins_;
  std::size_t filled_ = 0, to_skip_ = 0;
  int windows_ = 0;                          // that held sound
  std::vector<double> pressure_, velocity_;  // for each bin
};

}  // namespace bearing
