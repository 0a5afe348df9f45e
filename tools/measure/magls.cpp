#include "tools/measure/magls.h"

#include <Eigen/Cholesky>
#include <algorithm>

#include "codec/fft.h"
#include "codec/harmonics.h"
#include "codec/spectrum.h"

namespace bearing {
namespace {

constexpr int kTaps = 1024, kBins = kTaps / 2 + 1, kGridSize = 1500;
constexpr int kLastPhaseBin = 1500 * kTaps / kSampleRate;

int median_peak(const Hrirs& head) {
  std::vector<int> peaks;
  for (const Audio& response : head.responses) {
    for (int ear = 0; ear < 2; ++ear) {
      const std::vector<float> taps = response.channel(ear);
      const auto peak = std::ranges::max_element(taps, {}, [](float x) { return std::abs(x); });
      peaks.push_back(static_cast<int>(peak - taps.begin()));
    }
  }
  std::ranges::sort(peaks);
  return peaks[peaks.size() / 2];
}

}  // namespace

std::vector<Audio> magls_responses(const Hrirs& head, int order) {
  const int channels = harmonic_count(order);
  RealFft fft(kTaps);
  std::vector<float> taps(kTaps), harmonics(channels);
  std::vector<std::vector<Complex>> hrtfs(2 * kGridSize, std::vector<Complex>(kBins));
  Eigen::MatrixXf basis(kGridSize, channels);
  const std::vector<Vec3> grid = fibonacci_sphere(kGridSize);
  for (int point = 0; point < kGridSize; ++point) {
    const int measured = head.nearest(grid[point]);
    const bool covered = angle_between_deg(grid[point], head.directions[measured]) < 8;
    evaluate_harmonics(order, covered ? head.directions[measured] : grid[point], harmonics);
    for (int acn = 0; acn < channels; ++acn) {
      basis(point, acn) = harmonics[acn] / std::sqrt(2.0f * harmonic_degree(acn) + 1);
    }
    for (int ear = 0; ear < 2; ++ear) {
      head.responses[measured].read(ear, 0, taps);
      fft.forward(taps, hrtfs[2 * point + ear]);
    }
  }
  const Eigen::MatrixXf fit = (basis.transpose() * basis).llt().solve(basis.transpose());
  const Complex advance = std::polar(1.0f, -2 * kPi * median_peak(head) / kTaps);

  std::vector<std::vector<Complex>> filters(2 * channels, std::vector<Complex>(kBins));
  Eigen::MatrixXf target(kGridSize, 4), weights(channels, 4);
  for (int bin = 0; bin < kBins; ++bin) {
    if (bin > kLastPhaseBin) target = basis * weights;
    for (int point = 0; point < kGridSize; ++point) {
      for (int ear = 0; ear < 2; ++ear) {
        Complex value = hrtfs[2 * point + ear][bin];
        if (bin > kLastPhaseBin) {
          const Complex below(target(point, 2 * ear), target(point, 2 * ear + 1));
          value = below * advance * std::sqrt(std::norm(value) / (std::norm(below) + 1e-30f));
        }
        target(point, 2 * ear) = value.real();
        target(point, 2 * ear + 1) = value.imag();
      }
    }
    weights = fit * target;
    for (int i = 0; i < 2 * channels; ++i) {
      filters[i][bin] = {weights(i / 2, 2 * (i % 2)), weights(i / 2, 2 * (i % 2) + 1)};
    }
  }

  std::vector<Audio> responses(channels, Audio::silence(2, kTaps));
  for (int i = 0; i < 2 * channels; ++i) {
    fft.inverse(filters[i], taps);
    for (int t = 0; t < kTaps; ++t) {
      responses[i / 2].at((t + kMaglsLag) % kTaps, i % 2) = taps[t] / kTaps;
    }
  }
  return responses;
}

}  // namespace bearing
