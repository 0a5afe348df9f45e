#pragma once

#include <vector>

#include "tools/methods/separator.h"

namespace bearing {

// Explains each bin by few plane waves out of a dictionary that covers all directions, the same
// ones throughout a block. A source is the sum of the waves near its bearing; reflections and
// other sounds go to the rest.
class SparseSeparator final : public Separator {
 public:
  // The method is focuss or cs.
  SparseSeparator(const Sensors& sensors, std::span<const Vec3> bearings, Separation method,
                  Framing framing);

  void process(std::span<const Spectrum> input, std::span<Spectrum> sources) noexcept override;

 private:
  // Whitened, which makes the dictionary a nearly tight frame and both methods converge quickly.
  struct Dictionary {
    ComplexMatrix whitener;    // channels by modes
    ComplexMatrix atoms;       // waves by modes
    ComplexMatrix scan;        // their adjoint
    ComplexMatrix least_norm;  // modes by waves: the first step of FOCUSS
  };

  // Both take snapshots of unit energy, and leave their solution in `waves_`.
  void solve_focuss(const Dictionary& dictionary, ConstComplexRows snapshots) noexcept;
  void solve_cs(const Dictionary& dictionary, ConstComplexRows snapshots) noexcept;

  Separation method_;
  std::vector<Dictionary> dictionaries_;  // for each bin
  Matrix ownership_;                      // waves by sources: 1 where the wave is part of it
  ComplexMatrix snapshots_, remainder_;   // hops by modes
  ComplexMatrix waves_, mirror_;          // hops by waves
  ComplexMatrix weighted_, gram_;
  Matrix powers_;  // of each wave, and a row to spare
};

}  // namespace bearing
