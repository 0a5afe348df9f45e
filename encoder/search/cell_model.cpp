#include "encoder/search/cell_model.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "codec/dsp/kernels.h"
#include "codec/dsp/rank_one.h"
#include "codec/dsp/vectors.h"

namespace bearing {
namespace {

constexpr float kStray = 0.05f;  // the scores hardly hear it, so it cannot be fitted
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

void CellModel::load(std::span<const Spectrum> scene, const DistortionModel& model,
                     const ChosenBeams& beams) noexcept {
  model_ = &model;
  beams_ = beams;
  std::swap(now_, earlier_);
  const ComplexRows rows = now_.snapshots.all();
  for (int row = 0; row < rows.rows(); ++row) {
    const int bin = row / kHopsPerBlock;
    copy({scene[row % kHopsPerBlock].rows({bin, bin + 1})}, rows.slice(row, 1));
  }
  for (int cell = 0; cell < kSoughtCells; ++cell) {
    std::ranges::copy(model.loudness().powers[cell], now_.powers[cell].begin());
  }
  for (int band = 0; first_cell(band) < kSoughtCells; ++band) {
    judge_beams(band);
    judge_rest(band);
  }
  judge_edges();
}

void CellModel::judge_beams(int band) noexcept {
  const ConstRows units = beams(band);
  const bool has_source = beams_[band]->source_count() > 0 && beams_[band]->source_slot(0) == 0;
  transpose(units, beam_columns_.all());
  for (int acn = 0; acn < beam_columns_.rows(); ++acn) {
    row_scale(weights_[band][acn], beam_columns_[acn]);
  }
  for (int cell = first_cell(band); cell < first_cell(band + 1); ++cell) {
    multiply(snapshots({cell, cell + 1}).parts, beam_columns_.all(), beam_signals_.all());
    column_energies({beam_signals_.all()}, beam_energies_.all());
    Damage damage;
    float lost = 1;
    for (int slot = 0; slot < units.rows; ++slot) {
      const float share = beam_energies_[0][slot] / energy(cell);
      damage += model_->band(band).carried(slot, share);
      lost -= share;
    }
    const float direct = has_source ? beam_energies_[0][0] / energy(cell) : 0;
    strays_[cell] = kStray * as_one_wave(direct);
    beam_harms_[cell] = model_->of_cell(cell).harm(damage + model_->band(band).lost(lost));
  }
}

// The rest is taken for a diffuse field.
void CellModel::judge_rest(int band) noexcept {
  const BandModel& fates = model_->band(band);
  const ConstRows units = beams(band);
  SlotValues diffuse{};  // what each beam takes of one
  for (int slot = 0; slot < units.rows; ++slot) {
    row_multiply(units[slot], weights_[band], pick_.all().parts[0]);
    diffuse[slot] = row_dot(pick_.all().parts[0], pick_.all().parts[0]);
  }
  rest_damages_[band][0] = fates.lost(1);
  float rest = row_dot(weights_[band], weights_[band]);
  for (int layers = 1; layers <= room(band); ++layers) {
    rest = std::max(rest - diffuse[layers - 1], 1e-3f);
    Damage damage;
    float lost = 1;
    for (int slot = layers; slot < units.rows; ++slot) {
      damage += fates.carried(slot, diffuse[slot] / rest);
      lost -= diffuse[slot] / rest;
    }
    rest_damages_[band][layers] = model_->tuning().rest_scale * (damage + fates.lost(lost));
  }
}

// The patterns on the two sides are taken to be at right angles, and the weaker bin to leak.
void CellModel::judge_edges() noexcept {
  for (int cell = 1; cell < kSoughtCells; ++cell) {
    const auto bin_energy = [&](int row) {
      const ConstComplexRows bin = now_.snapshots.all().slice(row, kHopsPerBlock);
      column_energies(bin, pick_.all().slice(0, 1).real());
      return row_dot(pick_.all().parts[0], squared_weights_[band_of_cell(cell)]);
    };
    const int row = cell * cell_rows_;
    const float mismatch = 2 * std::min(bin_energy(row - kHopsPerBlock), bin_energy(row));
    edge_harms_[cell] = 0;
    for (const int side : {cell - 1, cell}) {
      const BandModel& fates = model_->band(band_of_cell(side));
      const Damage clean = fates.carried(0, 1) + fates.lost(model_->tuning().usual_rest);
      const Damage leak = fates.leak_at_edge(std::min(mismatch / energy(side), 50.0f));
      edge_harms_[cell] +=
          model_->of_cell(side).harm(clean + leak) - model_->of_cell(side).harm(clean);
    }
  }
}

ConstComplexRows CellModel::snapshots(Stretch cells) const noexcept {
  return block(cells).snapshots.all().slice(cells.first * cell_rows_,
                                            (cells.last - cells.first) * cell_rows_);
}

int CellModel::room(int band) const noexcept { return std::min(beams(band).rows, kMaxDepth); }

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
