// Covariance-domain optimal mixing (Vilkamo, Bäckström and Kuntz, JAES 61(6), 2013).
#pragma once

#include <span>
#include <vector>

#include "codec/dsp/spectrum.h"

namespace bearing {

// Gives signals x a wanted covariance as mix() x + residual() d, where d is x with each channel
// decorrelated. Of all mixes that do so, this one changes x least, and it leaves to the
// decorrelators only what would take too much gain. Matrices are [row][column]; the covariance of
// x is the mean of x x^H.
class OptimalMixing {
 public:
  static constexpr int kMaxChannels = 40;

  // A component of x counts as having at least `floor` of the strongest one's amplitude, which
  // limits the gain that it can get.
  explicit OptimalMixing(int channels, float floor = 0.2f);

  // Does not allocate. If either covariance is zero, so are both results.
  void solve(std::span<const Complex> covariance, std::span<const Complex> wanted) noexcept;

  [[nodiscard]] std::span<const Complex> mix() const noexcept { return mix_; }
  [[nodiscard]] std::span<const Complex> residual() const noexcept { return residual_; }

 private:
  int channels_;
  double floor_;
  std::vector<Complex> mix_, residual_;
};

}  // namespace bearing
