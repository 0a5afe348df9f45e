#include "tools/lab/measure/ear_spectra.h"

#include <cmath>
#include <numeric>

#include "codec/dsp/geometry.h"
#include "codec/dsp/kernels.h"

namespace bearing {
namespace {

std::vector<float> scaled_hann_window(int size) {
  constexpr float kMeanSquare = 3.0f / 8;
  const float gain = 1 / (static_cast<float>(size) * std::sqrt(kMeanSquare));
  std::vector<float> window(size);
  for (int i = 0; i < size; ++i) {
    window[i] = gain * (0.5f - 0.5f * std::cos(2 * kPi * static_cast<float>(i) / size));
  }
  return window;
}

double hz_of(int bin, int size) { return static_cast<double>(bin) * kSampleRate / size; }

// Glasberg and Moore 1990.
double erb_number(double hz) { return 21.4 * std::log10(1 + 0.00437 * hz); }

// The ear passes less of the lowest and the highest frequencies, after Terhardt 1979.
double outer_ear_power_gain(double hz) {
  const double khz = std::max(hz, 20.0) / 1000;
  const double loss_db = 2.184 * std::pow(khz, -0.8) + 0.001 * std::pow(khz, 3.6);
  return std::pow(10, -loss_db / 10);
}

}  // namespace

EarSpectra::EarSpectra(const Audio& ears, int size)
    : ears_(&ears),
      plan_(size / 2, ears.channels, scaled_hann_window(size)),
      spectrum_(size / 2 + 1, ears.channels) {}

const Spectrum& EarSpectra::at(int hop) {
  const int half = plan_.hop;
  const std::span samples = ears_->view(hop * (half / 2) - half, 2 * half, spare_);
  forward_fft(plan_, samples.first(samples.size() / 2), samples.last(samples.size() / 2),
              spectrum_);
  return spectrum_;
}

EarBands::EarBands(Triangles triangles) {
  std::vector<double> erbs(triangles.size / 2 + 1);
  for (int bin = 0; bin < std::ssize(erbs); ++bin) {
    erbs[bin] = erb_number(hz_of(bin, triangles.size));
  }
  const double lowest = erb_number(triangles.lowest_hz);
  bands_.resize(std::lround(std::ceil((erb_number(16000) - lowest) / triangles.spacing_erb)));
  double peak = lowest;
  for (Band& band : bands_) {
    for (const double erb : erbs) {
      const double weight = 1 - std::abs(erb - peak) / triangles.half_width_erb;
      if (weight > 0) band.weights.push_back(static_cast<float>(weight));
      if (band.weights.empty()) ++band.first;
    }
    peak += triangles.spacing_erb;
  }
}

EarBands EarBands::heard(Triangles triangles) {
  EarBands result(triangles);
  for (Band& band : result.bands_) {
    for (int bin = band.first; float& weight : band.weights) {
      weight *= static_cast<float>(outer_ear_power_gain(hz_of(bin++, triangles.size)));
    }
  }
  return result;
}

EarBands EarBands::means(Triangles triangles) {
  EarBands result(triangles);
  for (Band& band : result.bands_) {
    const float sum = std::reduce(band.weights.begin(), band.weights.end());
    for (float& weight : band.weights) weight /= sum;
  }
  return result;
}

EarBands EarBands::sums(std::span<const BinRange> ranges) {
  EarBands result;
  for (const BinRange range : ranges) {
    result.bands_.push_back({range.first, std::vector<float>(range.size(), 1)});
  }
  return result;
}

void EarBands::pool(const Matrix& bins, Matrix& bands) const noexcept {
  for (int row = 0; const Band& band : bands_) {
    const int width = band.end() - band.first;
    multiply({band.weights.data(), 1, width, width}, bins.slice(band.first, width),
             bands.slice(row++, 1));
  }
}

int mirrored(int index, int count) noexcept {
  while (index < 0 || index >= count) index = (index < 0 ? -1 : 2 * count - 1) - index;
  return index;
}

Matrix moving_mean(const Matrix& series, int length) {
  // A running sum would be faster, but its rounding after a loud stretch would drown a quiet one.
  const float share = 1 / static_cast<float>(length);
  Matrix means(series.rows(), series.columns());
  for (int row = 0; row < series.rows(); ++row) {
    const std::span mean = means[row];
    for (int i = 0; i < length; ++i) {
      const std::span part = series[mirrored(row - length / 2 + i, series.rows())];
      for (std::size_t column = 0; column < mean.size(); ++column) {
        mean[column] += share * part[column];
      }
    }
  }
  return means;
}

}  // namespace bearing
