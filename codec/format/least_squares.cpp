#include "codec/format/least_squares.h"

#include <array>
#include <cmath>

namespace bearing {
namespace {

// Keeps the estimator's gain under 16 for an unknown that the observations do not show.
constexpr double kFloor = 1e-3;

}  // namespace

void least_squares(ConstRows pickup, std::span<const float> ridge, Rows estimator) noexcept {
  const int unknowns = pickup.rows;
  // The Cholesky factor, with the reciprocals of its diagonal.
  std::array<std::array<double, kMaxSlots>, kMaxSlots> lower;
  for (int i = 0; i < unknowns; ++i) {
    for (int j = 0; j <= i; ++j) {
      double sum = 0;
      for (int k = 0; k < estimator.rows; ++k) sum += double{pickup[i][k]} * pickup[j][k];
      if (j == i) sum += ridge[i] * sum + kFloor;
      for (int k = 0; k < j; ++k) sum -= lower[i][k] * lower[j][k];
      lower[i][j] = j == i ? 1 / std::sqrt(sum) : sum * lower[j][j];
    }
  }
  for (int row = 0; row < estimator.rows; ++row) {
    std::array<double, kMaxSlots> solution;
    for (int i = 0; i < unknowns; ++i) {
      double sum = pickup[i][row];
      for (int k = 0; k < i; ++k) sum -= lower[i][k] * solution[k];
      solution[i] = sum * lower[i][i];
    }
    std::ranges::fill(estimator[row], 0.0f);
    for (int i = unknowns - 1; i >= 0; --i) {
      for (int k = i + 1; k < unknowns; ++k) solution[i] -= lower[k][i] * solution[k];
      solution[i] *= lower[i][i];
      estimator[row][i] = static_cast<float>(solution[i]);
    }
  }
}

}  // namespace bearing
