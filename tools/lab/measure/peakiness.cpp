#include "tools/lab/measure/peakiness.h"

#include <Eigen/Core>
#include <cmath>
#include <numbers>

#include "tools/lab/measure/ear_spectra.h"

namespace bearing {
namespace {

constexpr int kSize = 4 * kStepFrames;  // bins of 12 Hz, and one spectrum in each step
constexpr int kSpectraPerMean = 6;      // evens out the random peaks of noise

// A peak masks the deepest gaps beside it: a share of the mean power nearby is added to each bin.
constexpr int kMaskReachBins = 10;
constexpr double kMaskShare = 0.003;
constexpr float kLeastPower = 1e-9f;

// All matrices here have a row for each bin, or band, and a column for each yaw.
auto with_padding(Matrix& matrix) {
  const Rows rows = matrix.all();
  return Eigen::Map<Eigen::ArrayXf>(rows.data, rows.rows * rows.stride);
}

void power_of_both_ears(const Spectrum& spectrum, Matrix& power) noexcept {
  for (int bin = 0; bin < power.rows(); ++bin) {
    for (int left = 0; float& both : power[bin]) {
      both = std::norm(spectrum.at(bin, left)) + std::norm(spectrum.at(bin, left + 1));
      left += 2;
    }
  }
}

// `power` has kMaskReachBins more rows than `masked`.
void mask_gaps(const Matrix& power, Matrix& masked) noexcept {
  constexpr double kSharePerBin = kMaskShare / (2 * kMaskReachBins + 1);
  for (int yaw = 0; yaw < power.columns(); ++yaw) {
    const auto at = [&](int bin) { return double{power[bin < 0 ? -1 - bin : bin][yaw]}; };
    double nearby = 0;
    for (int bin = -kMaskReachBins - 1; bin < kMaskReachBins; ++bin) nearby += at(bin);
    for (int bin = 0; bin < masked.rows(); ++bin) {
      nearby += at(bin + kMaskReachBins) - at(bin - kMaskReachBins - 1);
      masked[bin][yaw] = static_cast<float>(at(bin) + kSharePerBin * nearby);
    }
  }
  with_padding(masked) += kLeastPower;
}

}  // namespace

std::vector<Matrix> peakiness_db(const Audio& ears) {
  const EarBands bands = EarBands::means({kSize, 100, 1, 2});
  const int yaws = ears.channels / 2, steps = step_count(ears);
  std::vector<Matrix> result(yaws, Matrix(steps, bands.count()));

  EarSpectra spectra(ears, kSize);
  Matrix power(bands.bins() + kMaskReachBins, yaws), masked(bands.bins(), yaws);
  std::vector<Matrix> recent(kSpectraPerMean, power);
  Matrix mean(bands.count(), yaws), mean_log(bands.count(), yaws);
  for (int step = 0, next = 0; step < steps; ++step) {
    const int first = step - kSpectraPerMean / 2, end = first + kSpectraPerMean;
    for (; next < std::min(end, steps); ++next) {
      power_of_both_ears(spectra.at(next), recent[next % kSpectraPerMean]);
    }
    power.clear();
    for (int i = first; i < end; ++i) {
      with_padding(power) +=
          with_padding(recent[mirrored(i, steps) % kSpectraPerMean]) * (1.0f / kSpectraPerMean);
    }
    masked.clear();
    mask_gaps(power, masked);
    bands.pool(masked, mean);
    with_padding(masked) = with_padding(masked).log();
    bands.pool(masked, mean_log);
    for (int band = 0; band < bands.count(); ++band) {
      for (int yaw = 0; yaw < yaws; ++yaw) {
        result[yaw][step][band] =
            (std::log(mean[band][yaw]) - mean_log[band][yaw]) * (10 / std::numbers::ln10_v<float>);
      }
    }
  }
  return result;
}

}  // namespace bearing
