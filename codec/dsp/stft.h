// The filterbank: a sine-window STFT with half overlap (spec 6.3 and 6.8). Analysis followed by
// synthesis returns the input one hop late. Samples are interleaved. A spectrum is the plain DFT of
// the windowed samples; the scaling is all in the synthesis. The hop is even, with no prime factor
// above 5.
#pragma once

#include <span>
#include <vector>

#include "codec/dsp/channel_fft.h"
#include "codec/dsp/spectrum.h"

namespace bearing {

// Gives interleaved samples `to` channels in place of `from`. Silent ones are added, or some
// removed, just before the last `tail`, at most 2. It allocates only if the vector has never been
// as large.
void change_channels(std::vector<float>& samples, int from, int to, int tail);

class StftAnalysis {
 public:
  StftAnalysis(int hop, int channels);

  // Takes one hop, and gives the spectrum of the window that ends with it.
  void process(std::span<const float> samples, Spectrum& spectrum) noexcept;
  void reset() noexcept;

  // Goes on with other channels, as in change_channels().
  void set_channels(int channels, int tail);

 private:
  FftPlan plan_;
  std::vector<float> history_;
};

class StftSynthesis {
 public:
  StftSynthesis(int hop, int channels);

  // Takes a spectrum, and gives the hop that its window begins with.
  void process(const Spectrum& spectrum, std::span<float> samples) noexcept;
  void reset() noexcept;

 private:
  FftPlan plan_;
  Matrix overlap_;
};

}  // namespace bearing
