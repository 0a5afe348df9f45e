// The sensors as every analysis sees them: whitened, so that a diffuse field is uncorrelated and
// equally strong in all the modes that stand above the capsules' own noise (McCormack et al.,
// "Parametric Ambisonic encoding using a microphone array with a one-plus-three configuration",
// 2022, section 3.2).
#pragma once

#include <span>
#include <vector>

#include "encoder/input/array/sensors.h"

namespace bearing {

// The most by which a capsule's noise is raised in any N3D harmonic of the linear encoder.
inline constexpr float kMaxNoiseBoostDb = 20;

// For boards, since the boost also raises what is left of their capsules' mismatch.
inline constexpr float kMaxBoardNoiseBoostDb = 12;

// The covariance for equally strong, independent waves along the rows, of unit pressure in all.
ComplexMatrix diffuse_coherence(ConstComplexRows steering);

struct Whitening {
  ComplexMatrix matrix;        // channels by modes
  std::vector<float> diffuse;  // what each mode keeps of a diffuse field: near 1 unless it is weak
};

// The modes are the eigenvectors of a diffuse field's covariance whose energy passes `weakest`.
// Each is divided by the root of its energy plus `ridge`.
Whitening whiten(ComplexMatrix coherence, float ridge, float weakest);

// Neighbouring bins over which the sensors' response hardly changes.
struct Cell {
  BinRange bins;
  float hz;                    // the centre
  ComplexMatrix whitener;      // channels by modes
  ComplexMatrix scan;          // modes by directions: the adjoint of the whitened steering vectors
  Matrix scan_energy;          // one row: the energy of each column of `scan`
  ComplexMatrix encoder;       // modes by harmonics: least squares, equalised for a diffuse field
  std::vector<float> diffuse;  // in each mode, the energy of a diffuse field of unit pressure
  float diffuse_energy;        // their sum
  float linear_error = 0;      // the share of the harmonics that least squares cannot recover

  [[nodiscard]] int modes() const noexcept { return whitener.columns(); }
  [[nodiscard]] int snapshots() const noexcept { return kHopsPerBlock * bins.size(); }

  // Writes one row.
  void steering_vector(int direction, ComplexRows out) const noexcept;
};

class SensorModel {
 public:
  // No cell straddles one of the rising `band_edges_hz`. Throws Error if the sensors are invalid.
  SensorModel(const Sensors& sensors, Framing framing,
              std::span<const int> band_edges_hz = kBandEdgesHz);

  [[nodiscard]] int channels() const noexcept { return channels_; }
  [[nodiscard]] int harmonics() const noexcept { return harmonics_.columns(); }
  [[nodiscard]] int bands() const noexcept { return static_cast<int>(first_cell_.size()) - 1; }
  [[nodiscard]] int max_snapshots() const noexcept { return max_snapshots_; }

  [[nodiscard]] std::span<const Cell> cells() const noexcept { return cells_; }

  // A band's cells are those from its first up to the next band's.
  [[nodiscard]] int first_cell(int band) const noexcept { return first_cell_[band]; }

  // The directions that are scanned, after resolve_ambiguity(), and their N3D harmonics.
  [[nodiscard]] std::span<const Vec3> directions() const noexcept { return directions_; }
  [[nodiscard]] std::span<const float> harmonics_of(int direction) const noexcept {
    return harmonics_[direction];
  }

 private:
  int channels_, max_snapshots_ = 0;
  std::vector<Vec3> directions_;
  Matrix harmonics_;
  std::vector<Cell> cells_;
  std::vector<int> first_cell_;
};

// One block in the whitened domain. For each cell, the rows are its bins, hop after hop, and
// the columns its modes.
class WhitenedBlock {
 public:
  explicit WhitenedBlock(const SensorModel& model);

  void load(const SensorModel& model, std::span<const Spectrum> spectra) noexcept;

  ConstComplexRows operator[](int cell) const noexcept { return cells_[cell].all(); }

 private:
  std::vector<ComplexMatrix> cells_;
};

}  // namespace bearing
