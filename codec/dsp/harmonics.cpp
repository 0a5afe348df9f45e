#include "codec/dsp/harmonics.h"

#include <array>
#include <cassert>

namespace bearing {
namespace {

// Factors of the recurrence P(n, m) = rise z P(n - 1, m) - fall P(n - 2, m), normalised to N3D.
// On the diagonal, `rise` is P(m, m) itself, less its factor of cos(elevation)^m.
struct Recurrence {
  float rise, fall;
};

const auto kRecurrence = []() noexcept {
  std::array<std::array<Recurrence, kMaxOrder + 1>, kMaxOrder + 1> table{};
  double diagonal = 1;
  for (int m = 0; m <= kMaxOrder; ++m) {
    if (m > 0) diagonal *= std::sqrt((2.0 * m + 1) / (m == 1 ? 1 : 2 * m));
    table[m][m].rise = static_cast<float>(diagonal);
    double last_rise = 1;
    for (int n = m + 1; n <= kMaxOrder; ++n) {
      const double rise = std::sqrt((4.0 * n * n - 1) / (n * n - m * m));
      table[m][n] = {static_cast<float>(rise), static_cast<float>(rise / last_rise)};
      last_rise = rise;
    }
  }
  return table;
}();

}  // namespace

void evaluate_harmonics(int order, Vec3 direction, std::span<float> values) noexcept {
  assert(order <= kMaxOrder && std::ssize(values) >= harmonic_count(order));
  float cosine = 1;  // real and imaginary part of (x + iy)^m
  float sine = 0;
  for (int m = 0; m <= order; ++m) {
    float legendre = kRecurrence[m][m].rise;
    float before = 0;
    for (int n = m; n <= order; ++n) {
      if (n > m) {
        const auto [rise, fall] = kRecurrence[m][n];
        const float next = rise * direction.z * legendre - fall * before;
        before = legendre;
        legendre = next;
      }
      values[n * (n + 1) - m] = legendre * sine;
      values[n * (n + 1) + m] = legendre * cosine;
    }
    const float turned = cosine * direction.x - sine * direction.y;
    sine = sine * direction.x + cosine * direction.y;
    cosine = turned;
  }
}

}  // namespace bearing
