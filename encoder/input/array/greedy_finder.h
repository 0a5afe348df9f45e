#pragma once

#include <vector>

#include "encoder/input/array/source_finder.h"

namespace bearing {

// Orthogonal least squares: each pick is the plane wave that explains most of what the earlier
// ones left. Each cell is scanned with its own steering vectors. Their aliases differ from cell to
// cell and the true direction does not, so the sum over a band stays right above aliasing.
class GreedyFinder final : public SourceFinder {
 public:
  explicit GreedyFinder(const SensorModel& model);

  void find(const SensorModel& model, const WhitenedBlock& block,
            std::span<Picks> bands) noexcept override;

 private:
  // One of the loudest cells of a band, with the picks so far projected out.
  class Voter {
   public:
    Voter(const SensorModel& model, int max_picks);

    void start(const Cell& cell, ConstComplexRows snapshots, ComplexMatrix& scratch) noexcept;
    void add_votes(std::span<float> votes) const noexcept;
    void remove(int direction, ComplexMatrix& scratch) noexcept;

    // What a diffuse field with the energy that is left would give each direction.
    [[nodiscard]] float diffuse_vote() const noexcept;

   private:
    const Cell* cell_ = nullptr;
    int removed_ = 0;
    ComplexMatrix rest_;    // the snapshots
    ComplexMatrix basis_;   // orthonormal rows that span the picks
    ComplexMatrix beam_;    // one column: the snapshots along the last row of the basis
    ComplexMatrix probes_;  // two rows, to be scanned
    Matrix power_;          // of the rest, towards each direction
    Matrix spanned_;        // the energy of each steering vector that lies within the basis
  };

  std::span<Voter> choose_voters(const SensorModel& model, const WhitenedBlock& block,
                                 int band) noexcept;
  Picks pick(std::span<Voter> voters) noexcept;
  [[nodiscard]] int winner() const noexcept;

  int max_picks_;
  std::vector<Voter> voters_;
  std::vector<std::pair<float, int>> loudness_;      // energy and index of a band's cells
  std::vector<float> votes_, history_, preference_;  // for each direction
  ComplexMatrix scratch_;
};

}  // namespace bearing
