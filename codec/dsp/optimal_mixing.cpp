#include "codec/dsp/optimal_mixing.h"

#include <Eigen/Eigenvalues>

#include <algorithm>
#include <cmath>

namespace bearing {
namespace {

// With a bound on its size, an Eigen matrix stays off the heap.
constexpr int kMost = OptimalMixing::kMaxChannels;
using Square = Eigen::Matrix<std::complex<double>, Eigen::Dynamic, Eigen::Dynamic, 0, kMost, kMost>;
using Column = Eigen::Matrix<double, Eigen::Dynamic, 1, 0, kMost, 1>;
using Stored = Eigen::Matrix<Complex, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;

// Added to the diagonal of a covariance of unit trace, so that rounding cannot make it singular.
constexpr double kLoading = 1e-6;

Square product(const Square& a, const Square& b) { return a.lazyProduct(b); }

// The powers of a Hermitian matrix.
class Powers {
 public:
  explicit Powers(const Square& matrix) : solver_(matrix) {}

  // Eigenvalues count as at least `floor` times the largest, and never as negative.
  [[nodiscard]] Square to(double exponent, double floor = 0) const {
    const double least = std::max(floor * solver_.eigenvalues().maxCoeff(), 0.0);
    const Column values = solver_.eigenvalues().cwiseMax(least).array().pow(exponent);
    return product(solver_.eigenvectors() * values.asDiagonal(), solver_.eigenvectors().adjoint());
  }

 private:
  Eigen::SelfAdjointEigenSolver<Square> solver_;
};

}  // namespace

OptimalMixing::OptimalMixing(int channels, float floor)
    : channels_(channels),
      floor_(floor),
      mix_(static_cast<std::size_t>(channels) * channels),
      residual_(mix_.size()) {
  assert(channels <= kMaxChannels);
}

void OptimalMixing::solve(std::span<const Complex> covariance,
                          std::span<const Complex> wanted) noexcept {
  const int n = channels_;
  Square from = Eigen::Map<const Stored>(covariance.data(), n, n).cast<std::complex<double>>();
  Square to = Eigen::Map<const Stored>(wanted.data(), n, n).cast<std::complex<double>>();
  const double from_power = from.trace().real();
  const double to_power = to.trace().real();
  if (!(from_power > 1e-30 && to_power > 1e-30 && std::isfinite(from_power + to_power))) {
    std::ranges::fill(mix_, 0);
    std::ranges::fill(residual_, 0);
    return;
  }
  from = from / from_power + kLoading * Square::Identity(n, n);
  to = to / to_power + kLoading * Square::Identity(n, n);

  // The paper's Ky P Kx^-1. With Kx the root of `from`, and G the gains that give each channel its
  // wanted power, Ky P is to G Kx (Kx G to G Kx)^(-1/2).
  const Powers from_powers(from);
  const Column powers = from.diagonal().real();
  const Column gains = to.diagonal().real().cwiseQuotient(powers).cwiseSqrt();
  const Square scaled_root = gains.asDiagonal() * from_powers.to(0.5);
  const Square target = product(to, scaled_root);
  const Square whitener = Powers(product(scaled_root.adjoint(), target)).to(-0.5, 1e-15);
  const Square mix = product(product(target, whitener), from_powers.to(-0.5, floor_ * floor_));

  const Square missing = to - product(product(mix, from), mix.adjoint());
  const Column spread = powers.cwiseMax(1e-3 * powers.maxCoeff()).cwiseSqrt().cwiseInverse();
  const Square residual = Powers(missing).to(0.5) * spread.asDiagonal();

  const double level = std::sqrt(to_power / from_power);
  Eigen::Map<Stored>(mix_.data(), n, n) = (level * mix).cast<Complex>();
  Eigen::Map<Stored>(residual_.data(), n, n) = (level * residual).cast<Complex>();
}

}  // namespace bearing
