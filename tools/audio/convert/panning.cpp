#include "tools/audio/convert/panning.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "codec/dsp/conventions.h"

namespace bearing {
namespace {

constexpr int kLeastOrder = 3;

// At order N, two plane waves that are this angle over N + 1 apart have a correlation below 0.6.
constexpr float kResolutionDeg = 119;

// Gains below this are the rounding of a harmonic's null.
constexpr float kNull = 1e-6f;

const auto kToSn3d = []() noexcept {
  std::array<float, kMaxHarmonics> factors{};
  for (int acn = 0; acn < kMaxHarmonics; ++acn) {
    factors[acn] = 1 / channel_meaning(Convention::ambix, acn).to_n3d;
  }
  return factors;
}();

}  // namespace

void plane_wave_gains(int order, Vec3 direction, std::span<float> gains) noexcept {
  evaluate_harmonics(order, direction, gains);
  for (int acn = 0; acn < harmonic_count(order); ++acn) gains[acn] *= kToSn3d[acn];
}

int order_to_keep_apart(std::span<const Vec3> directions) {
  float closest_deg = 180;
  int distinct = 0;
  for (std::size_t i = 0; i < directions.size(); ++i) {
    float nearest_deg = 180;
    for (const Vec3 earlier : directions.first(i)) {
      nearest_deg = std::min(nearest_deg, angle_between_deg(directions[i], earlier));
    }
    if (nearest_deg < 1) continue;  // the same loudspeaker, in another bed
    closest_deg = std::min(closest_deg, nearest_deg);
    ++distinct;
  }
  int order = kLeastOrder;
  while (order < kMaxOrder && (harmonic_count(order) < 2 * distinct ||
                               static_cast<float>(order + 1) * closest_deg < kResolutionDeg)) {
    ++order;
  }
  return order;
}

PannedLayout::PannedLayout(const Layout& layout)
    : shape(SceneShape::full(order_to_keep_apart(layout.directions()))) {
  std::array<float, kMaxHarmonics> gains{};
  for (int channel = 0; channel < layout.channels(); ++channel) {
    std::vector<Vec3> directions;
    for (const Loudspeaker& speaker : layout.loudspeakers) {
      if (speaker.channel == channel) directions.push_back(speaker.direction);
    }
    if (directions.empty()) directions.push_back(kLfeDirection);
    const float share = 1 / std::sqrt(static_cast<float>(directions.size()));
    for (const Vec3 direction : directions) {
      plane_wave_gains(shape.order, direction, gains);
      for (int acn = 0; acn < shape.harmonics(); ++acn) {
        if (std::abs(gains[acn]) > kNull) routes.push_back({channel, acn, share * gains[acn]});
      }
    }
  }
}

}  // namespace bearing
