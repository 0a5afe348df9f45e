// Apart from the rest of complex_matrix.h because Eigen is slow to compile.
#include <Eigen/Eigenvalues>

#include "codec/dsp/complex_matrix.h"

namespace bearing {

void eigendecompose(ComplexRows a, std::span<float> values) noexcept {
  // A bounded size keeps the solver off the heap.
  constexpr int kMaxSize = 128;  // the capsules of the largest array
  using Bounded =
      Eigen::Matrix<Complex, Eigen::Dynamic, Eigen::Dynamic, Eigen::ColMajor, kMaxSize, kMaxSize>;
  const int size = a.rows();
  const Eigen::SelfAdjointEigenSolver<Bounded> solver(
      Bounded::NullaryExpr(size, size, [a](Eigen::Index row, Eigen::Index column) {
        return a(static_cast<int>(row), static_cast<int>(column));
      }));
  for (int column = 0; column < size; ++column) {
    const int rising = size - 1 - column;
    values[column] = std::max(solver.eigenvalues()[rising], 0.0f);
    for (int row = 0; row < size; ++row) a.set(row, column, solver.eigenvectors()(row, rising));
  }
}

}  // namespace bearing
