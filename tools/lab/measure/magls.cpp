#include "tools/lab/measure/magls.h"

#include <Eigen/Cholesky>

#include "codec/dsp/conventions.h"
#include "codec/dsp/fft.h"
#include "codec/dsp/harmonics.h"

namespace bearing {
namespace {

constexpr Framing kFraming = Framing::standard();
constexpr int kTaps = HrirSet::kTaps, kBins = kFraming.bins(), kEars = HrirSet::kEars;
constexpr int kGridSize = 1500;
constexpr float kPhaseLimitHz = 1500;

// A row for each direction.
Eigen::MatrixXf ambix_basis(std::span<const Vec3> grid, int order) {
  Eigen::MatrixXf basis(grid.size(), harmonic_count(order));
  std::array<float, kMaxHarmonics> n3d{};
  for (int point = 0; point < basis.rows(); ++point) {
    evaluate_harmonics(order, grid[point], n3d);
    for (int acn = 0; acn < basis.cols(); ++acn) {
      basis(point, acn) = n3d[acn] / channel_meaning(Convention::ambix, acn).to_n3d;
    }
  }
  return basis;
}

// For each bin, a row for each channel with the real and imaginary part of each ear.
std::vector<Eigen::MatrixXf> fit_spectra(const HrirSet& head, int order) {
  const std::vector<Vec3> grid = fibonacci_sphere(kGridSize);
  const Eigen::MatrixXf basis = ambix_basis(grid, order);
  const Eigen::MatrixXf fit = (basis.transpose() * basis).llt().solve(basis.transpose());
  std::vector hrtfs(kGridSize, std::vector<Complex>(kBins * kEars));
  for (int point = 0; point < kGridSize; ++point) {
    head.respond(grid[point], kFraming, {0, kBins}, hrtfs[point]);
  }

  std::vector<Eigen::MatrixXf> spectra;
  Eigen::MatrixXf target(kGridSize, 2 * kEars);
  for (int bin = 0; bin < kBins; ++bin) {
    const bool magnitude_only = kFraming.bin_hz(bin) > kPhaseLimitHz;
    if (magnitude_only) target = basis * spectra.back();
    for (int point = 0; point < kGridSize; ++point) {
      for (int ear = 0; ear < kEars; ++ear) {
        Complex value = hrtfs[point][bin * kEars + ear];
        if (magnitude_only) {
          const Complex below(target(point, 2 * ear), target(point, 2 * ear + 1));
          value = below * std::sqrt(std::norm(value) / (std::norm(below) + 1e-30f));
        }
        target(point, 2 * ear) = value.real();
        target(point, 2 * ear + 1) = value.imag();
      }
    }
    spectra.emplace_back(fit * target);
  }
  return spectra;
}

}  // namespace

std::vector<Audio> magls_responses(const HrirSet& head, int order) {
  const std::vector<Eigen::MatrixXf> spectra = fit_spectra(head, order);
  std::vector responses(harmonic_count(order), Audio::silence(kEars, kTaps));
  RealFft fft(kTaps);
  std::vector<Complex> bins(kBins);
  std::vector<float> taps(kTaps);
  for (int acn = 0; acn < harmonic_count(order); ++acn) {
    for (int ear = 0; ear < kEars; ++ear) {
      for (int bin = 0; bin < kBins; ++bin) {
        bins[bin] = {spectra[bin](acn, 2 * ear), spectra[bin](acn, 2 * ear + 1)};
      }
      fft.inverse(bins, taps);
      for (int tap = 0; tap < kTaps; ++tap) {
        responses[acn].at((tap + HrirSet::kLead) % kTaps, ear) = taps[tap] / kTaps;
      }
    }
  }
  return responses;
}

}  // namespace bearing
