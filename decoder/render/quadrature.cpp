#include "decoder/render/quadrature.h"

#include <cmath>
#include <numbers>

#include "codec/dsp/harmonics.h"

namespace bearing {
namespace {

struct Node {
  double height, weight;
};

// A root of the Legendre polynomial, by Newton's method. The weights of all add up to 1.
Node gauss_node(int index, int count) {
  double x = std::cos(std::numbers::pi * (index + 0.75) / (count + 0.5));
  double slope = 1;
  for (int step = 0; step < 6; ++step) {
    double value = 1, before = 0;
    for (int n = 1; n <= count; ++n) {
      const double next = ((2 * n - 1) * x * value - (n - 1) * before) / n;
      before = value;
      value = next;
    }
    slope = count * (x * value - before) / (x * x - 1);
    x -= value / slope;
  }
  return {x, 1 / ((1 - x * x) * slope * slope)};
}

}  // namespace

SphereQuadrature::SphereQuadrature(int order, int rings)
    : analysis(2 * rings * rings, harmonic_count(order)),
      synthesis(harmonic_count(order), 2 * rings * rings) {
  for (int ring = 0; ring < rings; ++ring) {
    const auto [height, weight] = gauss_node(ring, rings);
    for (int step = 0; step < 2 * rings; ++step) {
      directions.push_back(direction_from(static_cast<float>((step + 0.5) * 180 / rings),
                                          degrees(static_cast<float>(std::asin(height)))));
      weights.push_back(static_cast<float>(weight / (2 * rings)));
    }
  }
  for (int point = 0; point < size(); ++point) {
    evaluate_harmonics(order, directions[point], analysis[point]);
    for (int acn = 0; acn < analysis.columns(); ++acn) {
      synthesis[acn][point] = analysis[point][acn];
      analysis[point][acn] *= weights[point];
    }
  }
}

}  // namespace bearing
