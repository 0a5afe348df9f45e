// The filterbank: a sine-window STFT with half overlap. Analysis followed by synthesis returns
// the input one hop late. Samples are interleaved. A frame is the plain DFT of the windowed
// samples; the scaling is all in the synthesis.
#pragma once

#include <span>
#include <vector>

#include "codec/fft.h"
#include "codec/spectrum.h"

namespace bearing {

class StftAnalysis {
 public:
  StftAnalysis(int hop, int channels);

  // Takes one hop, and gives the frame that ends with it.
  void process(std::span<const float> samples, Spectrum& frame) noexcept;
  void reset() noexcept;

 private:
  int hop_, channels_;
  RealFft fft_;
  std::vector<float> window_, history_, windowed_;
  std::vector<Complex> bins_;
};

class StftSynthesis {
 public:
  StftSynthesis(int hop, int channels);

  // Takes a frame, and gives the hop that it begins with.
  void process(const Spectrum& frame, std::span<float> samples) noexcept;
  void reset() noexcept;

 private:
  int hop_, channels_;
  RealFft fft_;
  std::vector<float> window_, overlap_, windowed_;
  std::vector<Complex> bins_;
};

}  // namespace bearing
