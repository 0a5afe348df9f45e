// The windowed real DFT of many channels at once. The lanes of a vector hold channels, so no
// step needs a shuffle. RealFft is its plain twin.
#pragma once

#include <span>
#include <vector>

#include "codec/dsp/spectrum.h"

namespace bearing {

// Tables and working memory. A real transform of two hops is a complex one of one hop, with the
// even samples as real parts and the odd ones as imaginary parts.
struct FftPlan {
  // The hop is even, with no prime factor above 5.
  FftPlan(int hop_samples, int channel_count, std::vector<float> window_of_two_hops);

  // It allocates only if it has never had as many.
  void set_channels(int count);

  int hop, channels = 0;
  std::vector<float> window;
  std::vector<int> radices;
  std::vector<Complex> twiddles;  // exp(-i pi k / hop), once round the circle
  Matrix work;                    // four planes of `hop` rows, for up to 16 channels at a time
};

// `earlier` and `later` are the two interleaved hops of the window. The result is not scaled.
void forward_fft(FftPlan& plan, std::span<const float> earlier, std::span<const float> later,
                 Spectrum& spectrum) noexcept;

// Windows the unscaled inverse. Its first hop plus `overlap` goes to `samples`, and its second
// replaces `overlap`, which has a row per sample.
void inverse_fft(FftPlan& plan, const Spectrum& spectrum, Matrix& overlap,
                 std::span<float> samples) noexcept;

}  // namespace bearing
