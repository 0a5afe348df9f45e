#pragma once

#include <array>
#include <span>
#include <vector>

#include "codec/format/signatures.h"
#include "encoder/model/loudness.h"

namespace bearing {

// Signatures are sought below 12 kHz.
inline constexpr int kSoughtCells = 120;

// What a band's slots will do to its sound, once the beams are chosen.
struct BandOutlook {
  const BandMatrices* matrices = nullptr;
  std::array<float, kMaxSlots> noise{};  // that Opus adds, as a share of what it is given
};

// A range of cells in this block or, to see what lasts, in the one before.
struct Stretch {
  int first, last;
  bool earlier = false;
};

// What harm each cell of a block comes to: with the beams alone, or with a signature.
class CellModel {
 public:
  explicit CellModel(const StreamConfig& config);

  // The loudness and the matrices must last as long as the block is in use.
  void load(std::span<const Spectrum> scene, const Loudness& loudness,
            const std::array<BandOutlook, kBands>& bands) noexcept;

  [[nodiscard]] const Loudness& loudness() const noexcept { return *loudness_; }
  [[nodiscard]] const BandOutlook& band(int index) const noexcept { return bands_[index]; }
  [[nodiscard]] std::span<const float> weights(int band) const noexcept { return weights_[band]; }

  // Each row is one bin of one hop, in N3D.
  [[nodiscard]] ConstComplexRows snapshots(Stretch cells) const noexcept;

  // The layers that a band has slots for.
  [[nodiscard]] int room(int band) const noexcept;

  // For each unit of loudness.
  static float harm(float distortion) noexcept;
  [[nodiscard]] float harm_with_beams(Stretch cells) const noexcept;

  // Of a signature that ends just below this cell, or starts with it: the windows overlap, so some
  // of either side is decoded with the matrix of the other.
  [[nodiscard]] float edge_harm(int cell) const noexcept { return edge_harms_[cell]; }

  // The distortion of what so many layers leave, if that is diffuse.
  [[nodiscard]] float rest_distortion(int band, int layers) const noexcept {
    return rest_distortions_[band][layers];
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
  const Loudness* loudness_ = nullptr;
  std::array<BandOutlook, kBands> bands_{};

  std::array<float, kSoughtCells> beam_harms_{};
  std::array<float, kSoughtCells + 1> edge_harms_{};
  std::array<std::array<float, kMaxDepth + 1>, kBands> rest_distortions_{};

  Matrix beam_columns_, beam_signals_, beam_energies_;
  ComplexMatrix pick_;
  std::vector<Complex> signal_;
};

}  // namespace bearing
