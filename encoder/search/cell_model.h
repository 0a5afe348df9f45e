#pragma once

#include <array>
#include <span>
#include <vector>

#include "codec/format/signatures.h"
#include "encoder/model/distortion.h"

namespace bearing {

// Signatures are sought below 12 kHz.
inline constexpr int kSoughtCells = 120;

// Each band's beams, once they are chosen.
using ChosenBeams = std::array<const BandMatrices*, kBands>;

// A range of cells in this block or, to see what lasts, in the one before.
struct Stretch {
  int first, last;
  bool earlier = false;
};

// What harm each cell of a block comes to: with the beams alone, or with a signature.
class CellModel {
 public:
  explicit CellModel(const StreamConfig& config);

  // The model and the beams must last as long as the block is in use.
  void load(std::span<const Spectrum> scene, const DistortionModel& model,
            const ChosenBeams& beams) noexcept;

  [[nodiscard]] const DistortionModel& distortion() const noexcept { return *model_; }
  [[nodiscard]] float energy(int cell) const noexcept { return model_->loudness().energies[cell]; }
  [[nodiscard]] ConstRows beams(int band) const noexcept { return beams_[band]->units(); }
  [[nodiscard]] std::span<const float> weights(int band) const noexcept { return weights_[band]; }

  // Each row is one bin of one hop, in N3D.
  [[nodiscard]] ConstComplexRows snapshots(Stretch cells) const noexcept;

  // The layers that a band has slots for.
  [[nodiscard]] int room(int band) const noexcept;

  [[nodiscard]] float harm_with_beams(Stretch cells) const noexcept;

  // A pattern is coded under the weights, so it blurs a dry source in the harmonics that they shun.
  [[nodiscard]] Damage stray(int cell) const noexcept { return {0, strays_[cell]}; }

  // Of the leak where a signature ends just below this cell, or starts with it.
  [[nodiscard]] float edge_harm(int cell) const noexcept { return edge_harms_[cell]; }

  // Of a share of the energy that so many layers leave to the remaining beams.
  [[nodiscard]] Damage rest_damage(int band, int layers, float share) const noexcept {
    return std::max(share, 0.0f) * rest_damages_[band][layers];
  }

  [[nodiscard]] float energy(Stretch cells, int band) const noexcept;

  // The signal of a unit pattern in weighted harmonics. It lasts until the next call.
  std::span<const Complex> pick_up(Stretch cells, int band, ConstComplexRows pattern) noexcept;
  float energy_along(Stretch cells, int band, ConstComplexRows pattern) noexcept;

 private:
  struct Block {
    ComplexMatrix snapshots;
    Matrix powers;  // (cells, harmonics)
  };

  [[nodiscard]] const Block& block(Stretch cells) const noexcept {
    return cells.earlier ? earlier_ : now_;
  }
  void judge_beams(int band) noexcept;
  void judge_rest(int band) noexcept;
  void judge_edges() noexcept;

  StreamConfig config_;
  int cell_rows_;
  Matrix weights_, squared_weights_;
  Block now_, earlier_;
  const DistortionModel* model_ = nullptr;
  ChosenBeams beams_{};

  std::array<float, kSoughtCells> beam_harms_{}, strays_{};
  std::array<float, kSoughtCells + 1> edge_harms_{};
  std::array<std::array<Damage, kMaxDepth + 1>, kBands> rest_damages_{};

  Matrix beam_columns_, beam_signals_, beam_energies_;
  ComplexMatrix pick_;
  std::vector<Complex> signal_;
};

}  // namespace bearing
