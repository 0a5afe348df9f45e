#include "tools/lab/measure/ear_tiles.h"

#include <algorithm>
#include <cmath>

#include "tools/lab/measure/ear_spectra.h"

namespace bearing {
namespace {

constexpr int kSize = 1024, kHopsPerStep = kStepFrames / (kSize / 4);
constexpr int kFloats = EarTile::kFloats;
constexpr float kBinHz = static_cast<float>(kSampleRate) / kSize;

// One ERB each (Glasberg and Moore 1990), but at least two bins.
const std::vector<BinRange>& error_ranges() {
  static const std::vector<BinRange> ranges = [] {
    std::vector<BinRange> found;
    for (int bin = 2; static_cast<float>(bin) * kBinHz < 15000; bin = found.back().last) {
      const float erb_bins = 24.7f / kBinHz + 0.108f * static_cast<float>(bin);
      found.push_back({bin, bin + std::max(2, static_cast<int>(std::lround(erb_bins)))});
    }
    return found;
  }();
  return ranges;
}

// The error has a tile for every two steps, and the last one ends with the recording.
int error_tile_count(int frames) {
  const int spectra = (frames + kSize / 2 - 1) / (kSize / 2) + 1;
  return std::max(spectra / 4 - 1, 1);
}

// `sums` has a row for each bin, with an EarTile for each yaw.
void add_products(const Spectrum& spectrum, Matrix& sums) noexcept {
  for (int bin = 0; bin < sums.rows(); ++bin) {
    const std::span real = spectrum.real(bin), imag = spectrum.imag(bin);
    float* __restrict sum = sums[bin].data();
    for (std::size_t left = 0; left < real.size(); left += 2, sum += kFloats) {
      const float a = real[left], b = imag[left], c = real[left + 1], d = imag[left + 1];
      sum[0] += a * a + b * b;
      sum[1] += c * c + d * d;
      sum[2] += a * c + b * d;
      sum[3] += b * c - a * d;
    }
  }
}

void add_tiles(const Matrix& bands, int yaw, float gain, std::span<float> row) noexcept {
  for (int band = 0; band < bands.rows(); ++band) {
    for (int i = 0; i < kFloats; ++i)
      row[band * kFloats + i] += gain * bands[band][yaw * kFloats + i];
  }
}

}  // namespace

std::vector<EarTiles> ear_tiles(const Audio& ears) {
  const EarBands error_bands = EarBands::sums(error_ranges());
  const EarBands rating_bands = EarBands::heard({kSize, 100, 1, 1});
  const int yaws = ears.channels / 2, steps = step_count(ears);
  const int error_tiles = error_tile_count(ears.frames());
  std::vector<EarTiles> tiles(yaws, {Matrix(error_tiles, error_bands.count() * kFloats),
                                     Matrix(steps, rating_bands.count() * kFloats)});

  EarSpectra spectra(ears, kSize);
  Matrix bins(std::max(error_bands.bins(), rating_bands.bins()), yaws * kFloats);
  Matrix for_error(error_bands.count(), bins.columns());
  Matrix for_rating(rating_bands.count(), bins.columns());
  for (int step = 0; step < std::max(steps, 2 * error_tiles + 2); ++step) {
    // The error takes every other spectrum, and the rating all.
    bins.clear();
    for (const int hop : {0, 2}) add_products(spectra.at(step * kHopsPerStep + hop), bins);
    error_bands.pool(bins, for_error);
    for (const int hop : {1, 3}) add_products(spectra.at(step * kHopsPerStep + hop), bins);
    rating_bands.pool(bins, for_rating);

    for (int yaw = 0; yaw < yaws; ++yaw) {
      for (const int tile : {step / 2 - 1, step / 2}) {
        if (tile >= 0 && tile < error_tiles)
          add_tiles(for_error, yaw, 1, tiles[yaw].for_error[tile]);
      }
      if (step < steps)
        add_tiles(for_rating, yaw, 1.0f / kHopsPerStep, tiles[yaw].for_rating[step]);
    }
  }
  return tiles;
}

float error_band_hz(int band) {
  const BinRange range = error_ranges()[band];
  return static_cast<float>(range.first + range.last - 1) * kBinHz / 2;
}

}  // namespace bearing
