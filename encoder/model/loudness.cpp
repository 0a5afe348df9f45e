#include "encoder/model/loudness.h"

#include <cmath>
#include <limits>
#include <numeric>

#include "codec/dsp/kernels.h"
#include "codec/dsp/vectors.h"
#include "codec/format/beams.h"

namespace bearing {
namespace {

constexpr float kLoudnessPower = 0.23f;  // Zwicker's, of the energy in one auditory filter
constexpr float kPeakDecay = 0.95f;      // in a block
constexpr int kAveragedBlocks = 40;

// Few listeners hear much above this. The scores hear nothing there, so it cannot be fitted.
constexpr int kDimCell = 16000 / kCellHz;
constexpr float kDimShare = 0.3f;

// Opus spends its full rate on the faintest noise, so that is made silence: a block below -150
// dBFS, and a band 105 dB below its block. What is sounding stays so until it is 4 dB further down.
constexpr float kSilentPower = 1e-15f;
constexpr float kEmptyDensity = 3e-11f;
constexpr float kGateHold = 0.4f;

constexpr float kTiny = std::numeric_limits<float>::min();

constexpr float filter_cells(int cell) { return std::max(erb_cells(cell), 1.0f); }

}  // namespace

float sum_cells(const CellValues& values, int first, int last) noexcept {
  return std::reduce(values.begin() + first, values.begin() + last);
}

LoudnessModel::LoudnessModel(const StreamConfig& config, const Tuning& tuning)
    : tuning_(tuning),
      framing_(config.framing),
      weights_(root_weights(config)),
      loudness_{{kCells, config.scene.harmonics()}} {
  multiply_elements(weights_.all(), weights_.all(), weights_.all());
  for (int cell = 0; cell < kCells; ++cell) {
    cell_weights_[cell] = std::pow(filter_cells(cell) / erb_cells(cell), tuning.bass_weight) *
                          (cell < kDimCell ? 1 : kDimShare);
  }
}

const Loudness& LoudnessModel::measure(std::span<const Spectrum> scene) noexcept {
  loudness_.powers.clear();
  for (int band = 0; band < kBands; ++band) {
    for (int cell = first_cell(band); cell < first_cell(band + 1); ++cell) {
      for (const Spectrum& hop : scene) {
        const ConstRows rows = hop.rows(framing_.cells(cell, cell + 1));
        column_products_add(rows, rows, loudness_.powers.slice(cell, 1));
      }
      loudness_.energies[cell] = row_dot(loudness_.powers[cell], weights_[band]) + kTiny;
    }
  }
  gate();
  weigh();
  return loudness_;
}

// Each cell has its part of the loudness in a triangular filter around it.
void LoudnessModel::weigh() noexcept {
  const CellValues& energies = loudness_.energies;
  CellValues filtered;
  for (int cell = 0; cell < kCells; ++cell) {
    const float width = filter_cells(cell);
    float sum = energies[cell];
    for (int away = 1; away <= static_cast<int>(width); ++away) {
      const float both = (cell >= away ? energies[cell - away] : 0) +
                         (cell + away < kCells ? energies[cell + away] : 0);
      sum += both * (1 - static_cast<float>(away) / width);
    }
    filtered[cell] = sum;
  }
  recent_peak_ = std::max(kPeakDecay * recent_peak_, std::ranges::max(filtered));

  for (int cell = 0; cell < kCells; ++cell) {
    const float heard = cell_weights_[cell] * std::pow(filtered[cell], kLoudnessPower);
    const float masked = tuning_.masked_below * recent_peak_;
    loudness_.shares[cell] = heard * (energies[cell] / (filtered[cell] + masked));
    loudness_.densities[cell] = heard / filter_cells(cell);
  }
  const float total = sum_cells(loudness_.shares, 0, kCells) + kTiny;
  float scale = 0;
  if (std::ranges::count(loudness_.audible, true) > 0) {
    blocks_ = std::min(blocks_ + 1, kAveragedBlocks);
    mean_total_ += (total - mean_total_) / static_cast<float>(blocks_);
    scale = std::pow(total / mean_total_, tuning_.block_weight) / total;
  }
  for (float& share : loudness_.shares) share *= scale;
  for (float& density : loudness_.densities) density *= scale;
}

void LoudnessModel::gate() noexcept {
  std::array<bool, kBands>& audible = loudness_.audible;
  const float whole = sum_cells(loudness_.energies, 0, kCells);
  const auto full_scale = static_cast<float>(framing_.block() * framing_.hop);
  const bool was_sounding = std::ranges::count(audible, true) > 0;
  const bool sounding = whole > full_scale * kSilentPower * (was_sounding ? kGateHold : 1);
  for (int band = 0; band < kBands; ++band) {
    const int first = first_cell(band), last = first_cell(band + 1);
    const float density = sum_cells(loudness_.energies, first, last) / whole * kCells /
                          static_cast<float>(last - first);
    audible[band] = sounding && density > kEmptyDensity * (audible[band] ? kGateHold : 1);
  }
}

}  // namespace bearing
