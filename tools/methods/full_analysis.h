// Parametric encoding that keeps every channel for the ambience (McCormack et al., "Parametric
// Ambisonic encoding using a microphone array with a one-plus-three configuration", 2022).
#pragma once

#include <vector>

#include "encoder/input/array/band_subspace.h"

namespace bearing {

// Splits each band into one source and an ambience, by its diffuseness. Unlike the paper, it takes
// the source out of the ambience, and encodes the ambience linearly in the harmonics that the
// sensors resolve. Plane waves from all around, once made incoherent, are to supply the others.
class FullAnalysis {
 public:
  FullAnalysis(const Sensors& sensors, Framing framing);

  [[nodiscard]] std::span<const Vec3> wave_directions() const noexcept { return wave_directions_; }

  // They are about one ERB wide.
  [[nodiscard]] std::vector<BinRange> bands() const;

  // One block. The scene is N3D of the highest order, and `waves` has a column per direction.
  void process(std::span<const Spectrum> input, std::span<Spectrum> scene,
               std::span<Spectrum> waves) noexcept;

 private:
  struct CellFilters {
    ComplexMatrix omni;           // channels by 1
    ComplexMatrix evening;        // for each direction, what undoes the response of the omni
    ComplexMatrix decomposition;  // modes by waves
  };

  // The first fills `source_` and `rest_` for a cell, and the second encodes them.
  void split(int index, int direction, float directness, std::span<const Spectrum> input) noexcept;
  void write(int index, std::span<Spectrum> scene, std::span<Spectrum> waves) noexcept;

  SensorModel model_;
  WhitenedBlock block_;
  std::vector<Vec3> wave_directions_;
  std::vector<BandSubspace> subspaces_;
  std::vector<CellFilters> filters_;
  ComplexMatrix source_, rest_;       // a row per snapshot
  ComplexMatrix steering_, panning_;  // one row each: the source in modes and in harmonics
};

}  // namespace bearing
