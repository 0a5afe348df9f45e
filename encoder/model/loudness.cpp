#include "encoder/model/loudness.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>

#include "codec/dsp/kernels.h"
#include "codec/dsp/vectors.h"
#include "codec/format/beams.h"

namespace bearing {
namespace {

constexpr float kLoudnessPower = 0.23f;  // Zwicker's, of the energy in one auditory filter
constexpr float kMaskedBelow = 6e-6f;    // the loudest filter of late
constexpr float kPeakDecay = 0.95f;      // in a block

// Few listeners hear much above this.
constexpr int kDimCell = 16000 / kCellHz;
constexpr float kDimShare = 0.3f;

constexpr int kNeighbours = 3;  // to each side, that a peak stands out of

// Opus spends its full rate on the faintest noise, so that is made silence: a block below -150
// dBFS, and a band 105 dB below its block. What is sounding stays so until it is 4 dB further down.
constexpr float kSilentPower = 1e-15f;
constexpr float kEmptyDensity = 3e-11f;
constexpr float kGateHold = 0.4f;

constexpr float kTiny = std::numeric_limits<float>::min();

// The equivalent rectangular bandwidth, after Glasberg and Moore.
constexpr float filter_cells(int cell) {
  return std::max(1.0f, 24.7f / kCellHz + 0.108f * (static_cast<float>(cell) + 0.5f));
}

}  // namespace

Loudness::Loudness(const StreamConfig& config)
    : framing_(config.framing),
      weights_(root_weights(config)),
      powers_(kCells, config.scene.harmonics()) {
  for (int band = 0; band < kBands; ++band) {
    row_multiply(weights_[band], weights_[band], weights_[band]);
  }
}

void Loudness::measure(std::span<const Spectrum> scene) noexcept {
  powers_.clear();
  for (int band = 0; band < kBands; ++band) {
    for (int cell = first_cell(band); cell < first_cell(band + 1); ++cell) {
      for (const Spectrum& hop : scene) {
        const ConstRows rows = hop.rows(framing_.cells(cell, cell + 1));
        column_products_add(rows, rows, powers_.slice(cell, 1));
      }
      energies_[cell] = row_dot(powers_[cell], weights_[band]) + kTiny;
    }
  }
  weigh();
  gate();
}

float Loudness::energy(int first, int last) const noexcept {
  return std::reduce(energies_.begin() + first, energies_.begin() + last);
}

float Loudness::share(int first, int last) const noexcept {
  return std::reduce(shares_.begin() + first, shares_.begin() + last);
}

float Loudness::concentration() const noexcept {
  float sum = 0;
  for (int cell = 0; cell < kCells; ++cell) {
    sum += shares_[cell] * std::log(shares_[cell] * filter_cells(cell) + kTiny);
  }
  return sum;
}

float Loudness::peakiness(int band) const noexcept {
  float sum = 0;
  for (int cell = first_cell(band); cell < first_cell(band + 1); ++cell) {
    const int first = std::max(cell - kNeighbours, 0);
    const int last = std::min(cell + kNeighbours + 1, kCells);
    const float around = energy(first, last) / static_cast<float>(last - first);
    sum += shares_[cell] * std::abs(std::log(energies_[cell] / around + kTiny));
  }
  return sum / (share(first_cell(band), first_cell(band + 1)) + kTiny);
}

// Each cell has its part of the loudness in a triangular filter around it.
void Loudness::weigh() noexcept {
  std::array<float, kCells> filtered;
  for (int cell = 0; cell < kCells; ++cell) {
    const float width = filter_cells(cell);
    float sum = energies_[cell];
    for (int away = 1; away <= static_cast<int>(width); ++away) {
      const float both = (cell >= away ? energies_[cell - away] : 0) +
                         (cell + away < kCells ? energies_[cell + away] : 0);
      sum += both * (1 - static_cast<float>(away) / width);
    }
    filtered[cell] = sum;
  }
  recent_peak_ = std::max(kPeakDecay * recent_peak_, std::ranges::max(filtered));

  total_ = kTiny;
  for (int cell = 0; cell < kCells; ++cell) {
    const float part = energies_[cell] / (filtered[cell] + kMaskedBelow * recent_peak_);
    shares_[cell] =
        std::pow(filtered[cell], kLoudnessPower) * part * (cell < kDimCell ? 1 : kDimShare);
    total_ += shares_[cell];
  }
  for (float& share : shares_) share /= total_;
}

void Loudness::gate() noexcept {
  const float whole = energy(0, kCells);
  const auto full_scale = static_cast<float>(framing_.block() * framing_.hop);
  const bool was_sounding = std::ranges::count(audible_, true) > 0;
  const bool sounding = whole > full_scale * kSilentPower * (was_sounding ? kGateHold : 1);
  for (int band = 0; band < kBands; ++band) {
    const int first = first_cell(band), last = first_cell(band + 1);
    const float density = energy(first, last) / whole * kCells / static_cast<float>(last - first);
    audible_[band] = sounding && density > kEmptyDensity * (audible_[band] ? kGateHold : 1);
  }
}

}  // namespace bearing
