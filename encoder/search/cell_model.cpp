#include "encoder/search/cell_model.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "codec/dsp/kernels.h"
#include "codec/dsp/rank_one.h"
#include "codec/dsp/vectors.h"

namespace bearing {
namespace {

// What the filterbank's leaks leave at any rate.
constexpr float kLeastDistortion = 0.0071f;

// An edge adds this share of the weaker bin beside it to a cell whose distortion is about a
// constant plus a multiple of the first slot's noise.
constexpr float kEdgeLeak = 0.04f;
constexpr float kEdgeDistortion = 0.02f;
constexpr float kEdgeNoise = 2;

// What the layers leave does this many times the harm that a diffuse rest would.
constexpr float kRestScale = 1.1f;

constexpr float kTiny = 1e-30f;

}  // namespace

CellModel::CellModel(const StreamConfig& config)
    : config_(config),
      cell_rows_(kHopsPerBlock * config.framing.cell_bins()),
      weights_(root_weights(config)),
      squared_weights_(weights_),
      now_{{kSoughtCells * cell_rows_, config.scene.harmonics()},
           {kSoughtCells, config.scene.harmonics()}},
      earlier_(now_),
      beam_columns_(config.scene.harmonics(), config.slots),
      beam_signals_(2 * cell_rows_, config.slots),
      beam_energies_(1, config.slots),
      pick_(1, config.scene.harmonics()),
      signal_(kSoughtCells * cell_rows_) {
  for (int band = 0; band < kBands; ++band) {
    row_multiply(weights_[band], weights_[band], squared_weights_[band]);
  }
}

void CellModel::load(std::span<const Spectrum> scene, const Loudness& loudness,
                     const std::array<BandOutlook, kBands>& bands) noexcept {
  loudness_ = &loudness;
  bands_ = bands;
  std::swap(now_, earlier_);
  const ComplexRows rows = now_.snapshots.all();
  for (int row = 0; row < rows.rows(); ++row) {
    const int bin = row / kHopsPerBlock;
    copy({scene[row % kHopsPerBlock].rows({bin, bin + 1})}, rows.slice(row, 1));
  }
  for (int cell = 0; cell < kSoughtCells; ++cell) {
    std::ranges::copy(loudness.powers()[cell], now_.powers[cell].begin());
  }
  for (int band = 0; first_cell(band) < kSoughtCells; ++band) {
    judge_beams(band);
    judge_rest(band);
  }
  judge_edges();
}

void CellModel::judge_beams(int band) noexcept {
  const ConstRows units = bands_[band].matrices->units();
  transpose(units, beam_columns_.all());
  for (int acn = 0; acn < beam_columns_.rows(); ++acn) {
    row_scale(weights_[band][acn], beam_columns_[acn]);
  }
  for (int cell = first_cell(band); cell < first_cell(band + 1); ++cell) {
    multiply(snapshots({cell, cell + 1}).parts, beam_columns_.all(), beam_signals_.all());
    column_energies({beam_signals_.all()}, beam_energies_.all());
    float kept = 0;
    for (int slot = 0; slot < units.rows; ++slot) {
      kept += beam_energies_[0][slot] * (1 - bands_[band].noise[slot]);
    }
    beam_harms_[cell] = loudness_->share(cell) * harm(1 - kept / loudness_->energy(cell));
  }
}

void CellModel::judge_rest(int band) noexcept {
  const BandOutlook& outlook = bands_[band];
  const ConstRows units = outlook.matrices->units();
  std::array<float, kMaxSlots> diffuse{};  // what each beam takes of a diffuse field
  for (int slot = 0; slot < units.rows; ++slot) {
    row_multiply(units[slot], weights_[band], pick_.all().parts[0]);
    diffuse[slot] = row_dot(pick_.all().parts[0], pick_.all().parts[0]);
  }
  rest_distortions_[band][0] = 1;
  for (int layers = 1; layers <= room(band); ++layers) {
    const int taken = layers;
    float rest = row_dot(weights_[band], weights_[band]);
    float kept = 0;
    for (int slot = 0; slot < taken; ++slot) rest -= diffuse[slot];
    for (int slot = taken; slot < units.rows; ++slot) {
      kept += diffuse[slot] * (1 - outlook.noise[slot]);
    }
    rest_distortions_[band][layers] =
        std::max(kRestScale * (1 - kept / std::max(rest, 1e-3f)), outlook.noise[taken - 1]);
  }
}

void CellModel::judge_edges() noexcept {
  for (int cell = 1; cell < kSoughtCells; ++cell) {
    const auto bin_energy = [&](int row) {
      const ConstComplexRows bin = now_.snapshots.all().slice(row, kHopsPerBlock);
      column_energies(bin, pick_.all().slice(0, 1).real());
      return row_dot(pick_.all().parts[0], squared_weights_[band_of_cell(cell)]);
    };
    const int row = cell * cell_rows_;
    const float leak = kEdgeLeak * std::min(bin_energy(row - kHopsPerBlock), bin_energy(row));
    edge_harms_[cell] = 0;
    for (const int side : {cell - 1, cell}) {
      const float distortion = kEdgeDistortion + kEdgeNoise * bands_[band_of_cell(side)].noise[0];
      edge_harms_[cell] +=
          loudness_->share(side) *
          (harm(distortion + std::min(leak / loudness_->energy(side), 1.0f)) - harm(distortion));
    }
  }
}

ConstComplexRows CellModel::snapshots(Stretch cells) const noexcept {
  return block(cells).snapshots.all().slice(cells.first * cell_rows_,
                                            (cells.last - cells.first) * cell_rows_);
}

int CellModel::room(int band) const noexcept {
  return std::min(bands_[band].matrices->slot_count(), kMaxDepth);
}

float CellModel::harm(float distortion) noexcept {
  return std::sqrt(std::max(distortion, 0.0f) + kLeastDistortion);
}

float CellModel::harm_with_beams(Stretch cells) const noexcept {
  float sum = 0;
  for (int cell = cells.first; cell < cells.last; ++cell) sum += beam_harms_[cell];
  return sum;
}

float CellModel::energy(Stretch cells, int band) const noexcept {
  float sum = kTiny;
  for (int cell = cells.first; cell < cells.last; ++cell) {
    sum += row_dot(block(cells).powers[cell], squared_weights_[band]);
  }
  return sum;
}

std::span<const Complex> CellModel::pick_up(Stretch cells, int band,
                                            ConstComplexRows pattern) noexcept {
  const ConstComplexRows rows = snapshots(cells);
  weigh(pattern, weights_[band], 1, pick_.all());
  project(rows, pick_.all(), signal_);
  return std::span(signal_).first(rows.rows());
}

float CellModel::energy_along(Stretch cells, int band, ConstComplexRows pattern) noexcept {
  float sum = 0;
  for (const Complex value : pick_up(cells, band, pattern)) sum += std::norm(value);
  return sum;
}

}  // namespace bearing
