#include "tools/lab/measure/ear_tiles.h"

#include <algorithm>
#include <cmath>

#include "codec/dsp/fft.h"
#include "codec/dsp/geometry.h"
#include "codec/dsp/spectrum.h"

namespace bearing {
namespace {

constexpr int kSize = 1024, kHop = kSize / 2;
constexpr int kSpectraPerTile = 8, kSpectraPerStep = kSpectraPerTile / 2;
constexpr float kBinHz = static_cast<float>(kSampleRate) / kSize;

// One ERB each (Glasberg and Moore 1990), but at least two bins.
std::vector<BinRange> auditory_bands() {
  std::vector<BinRange> bands;
  for (int bin = 2; static_cast<float>(bin) * kBinHz < 15000; bin = bands.back().last) {
    const float erb_bins = 24.7f / kBinHz + 0.108f * static_cast<float>(bin);
    bands.push_back({bin, bin + std::max(2, static_cast<int>(std::lround(erb_bins)))});
  }
  return bands;
}

std::vector<float> hann_window() {
  std::vector<float> window(kSize);
  for (int i = 0; i < kSize; ++i) {
    window[i] = 0.5f - 0.5f * std::cos(2 * kPi * static_cast<float>(i) / kSize);
  }
  return window;
}

EarTile pool_bins(std::span<const Complex> left, std::span<const Complex> right, BinRange band) {
  EarTile sum;
  for (int bin = band.first; bin < band.last; ++bin) {
    const std::complex<double> l = left[bin], r = right[bin];
    sum.left += std::norm(l);
    sum.right += std::norm(r);
    sum.cross += l * std::conj(r);
  }
  return sum;
}

}  // namespace

std::vector<EarTile> ear_tiles(const Audio& ears, int left, int first, int frames) {
  const std::vector<BinRange> bands = auditory_bands();
  const std::vector<float> window = hann_window();
  const int spectra = std::max((frames + kHop - 1) / kHop + 1, kSpectraPerTile);
  const int steps = spectra / kSpectraPerStep - 1;
  std::vector<EarTile> tiles(steps * bands.size());

  RealFft fft(kSize);
  std::vector<float> samples(kSize);
  std::array<std::array<Complex, kHop + 1>, 2> bins;
  for (int spectrum = 0; spectrum < spectra; ++spectrum) {
    const int start = (spectrum - 1) * kHop;
    for (int ear = 0; ear < 2; ++ear) {
      ears.read(left + ear, first + start, samples);
      for (int i = 0; i < kSize; ++i) {
        samples[i] *= start + i >= 0 && start + i < frames ? window[i] : 0;
      }
      fft.forward(samples, bins[ear]);
    }
    const int latest = spectrum / kSpectraPerStep;
    for (std::size_t band = 0; band < bands.size(); ++band) {
      const EarTile part = pool_bins(bins[0], bins[1], bands[band]);
      for (int step = std::max(latest - 1, 0); step <= std::min(latest, steps - 1); ++step) {
        EarTile& tile = tiles[step * bands.size() + band];
        tile.left += part.left;
        tile.right += part.right;
        tile.cross += part.cross;
        tile.centre_hz = static_cast<float>(bands[band].first + bands[band].last - 1) * kBinHz / 2;
      }
    }
  }
  return tiles;
}

}  // namespace bearing
