#include "tools/lab/measure/alignment.h"

#include <algorithm>

#include "codec/dsp/fft.h"
#include "codec/dsp/spectrum.h"

namespace bearing {

int find_delay(const Audio& reference, const Audio& test, int channels) {
  // Each piece of the reference meets a piece of the test that is longer by the whole range of
  // delays, so the circular correlation does not wrap.
  constexpr int kSize = 1 << 17, kStep = kSize - 2 * kMaxDelaySamples;
  RealFft fft(kSize);
  std::vector<float> piece(kSize), longer(kSize);
  std::vector<Complex> a(kSize / 2 + 1), b(a.size()), cross(a.size());
  for (int first = 0; first < reference.frames(); first += kStep) {
    for (int channel = 0; channel < channels; ++channel) {
      reference.read(channel, first, std::span(piece).first(kStep));
      test.read(channel, first - kMaxDelaySamples, longer);
      fft.forward(piece, a);
      fft.forward(longer, b);
      for (std::size_t k = 0; k < cross.size(); ++k) cross[k] += std::conj(a[k]) * b[k];
    }
  }
  fft.inverse(cross, longer);
  const auto match = std::span(longer).first(2 * kMaxDelaySamples + 1);
  const auto peak = std::ranges::max_element(match);
  return *peak > 0 ? static_cast<int>(peak - match.begin()) - kMaxDelaySamples : 0;
}

}  // namespace bearing
