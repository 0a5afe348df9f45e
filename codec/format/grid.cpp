#include "codec/format/grid.h"

#include <algorithm>
#include <array>
#include <cstdint>
#include <cstdlib>

namespace bearing {
namespace {

constexpr float kRingSpacingDeg = 5;
constexpr int kHorizonRing = kGridRings / 2;
constexpr int kCoarseStride = 4;

// 4 round(18 cos(elevation)), from the horizon to the pole. Multiples of four keep the grid
// symmetric from left to right and from front to back.
constexpr std::array<int, kHorizonRing + 1> kPointsFromHorizon = {
    72, 72, 72, 68, 68, 64, 64, 60, 56, 52, 48, 40, 36, 32, 24, 20, 12, 8, 1};

constexpr int ring_size(int ring) {
  return kPointsFromHorizon[ring > kHorizonRing ? ring - kHorizonRing : kHorizonRing - ring];
}

struct Layout {
  std::array<int, kGridRings + 1> first_beam{};
  std::array<std::uint8_t, kBeamCount> ring_of{};
  std::array<int, kCoarsePoints> coarse{};
  std::array<std::uint8_t, kBeamCount> coarse_before{};  // how many of the beams below are coarse
};

constexpr Layout kLayout = [] {
  Layout layout;
  int beam = kFirstDirection;
  int coarse = 0;
  for (int ring = 0; ring < kGridRings; ++ring) {
    layout.first_beam[ring] = beam;
    const bool coarse_ring = (ring - kHorizonRing) % kCoarseStride == 0;
    for (int point = 0; point < ring_size(ring); ++point, ++beam) {
      layout.ring_of[beam] = static_cast<std::uint8_t>(ring);
      layout.coarse_before[beam] = static_cast<std::uint8_t>(coarse);
      if (coarse_ring && point % kCoarseStride == 0) layout.coarse[coarse++] = beam;
    }
  }
  layout.first_beam[kGridRings] = beam;
  return layout;
}();

static_assert(kLayout.first_beam.back() == kBeamCount && kLayout.coarse.back() != 0);

int point_of(int beam) { return beam - kLayout.first_beam[kLayout.ring_of[beam]]; }

// The point of `ring` that is nearest in azimuth, which may be one past its last.
int facing_point(int beam, int ring) {
  const int size = ring_size(kLayout.ring_of[beam]);
  return (2 * point_of(beam) * ring_size(ring) + size) / (2 * size);
}

int beam_at(int ring, int point) {
  const int size = ring_size(ring);
  return kLayout.first_beam[ring] + (point % size + size) % size;
}

const auto kDirections = []() noexcept {
  std::array<Vec3, kBeamCount> directions{};
  for (int beam = kFirstDirection; beam < kBeamCount; ++beam) {
    const int ring = kLayout.ring_of[beam];
    directions[beam] = direction_from(
        360.0f * static_cast<float>(point_of(beam)) / static_cast<float>(ring_size(ring)),
        kRingSpacingDeg * static_cast<float>(ring - kHorizonRing));
  }
  return directions;
}();

}  // namespace

Vec3 grid_direction(int beam) noexcept { return kDirections[beam]; }

int nearest_beam(Vec3 direction) noexcept {
  const int ring = std::clamp(
      kHorizonRing + static_cast<int>(std::lround(elevation_deg(direction) / kRingSpacingDeg)), 0,
      kGridRings - 1);
  const float turns = azimuth_deg(direction) / 360;
  return beam_at(ring, static_cast<int>(std::lround(turns * static_cast<float>(ring_size(ring)))));
}

int coarse_beam(int index) noexcept { return kLayout.coarse[index]; }

std::optional<int> coarse_index(int beam) noexcept {
  const int index = kLayout.coarse_before[beam];
  if (index == kCoarsePoints || kLayout.coarse[index] != beam) return std::nullopt;
  return index;
}

std::optional<int> step_beam(int beam, GridStep step) noexcept {
  const int ring = kLayout.ring_of[beam] + step.rings;
  if (ring < 0 || ring >= kGridRings) return std::nullopt;
  return beam_at(ring, facing_point(beam, ring) + step.points);
}

std::optional<GridStep> step_between(int from, int to) noexcept {
  if (!is_direction(from) || !is_direction(to)) return std::nullopt;
  const int ring = kLayout.ring_of[to];
  const int rings = ring - kLayout.ring_of[from];
  if (std::abs(rings) > kMaxStep) return std::nullopt;
  // Azimuth is a circle, so the difference wraps.
  const int size = ring_size(ring);
  const int points = (point_of(to) - facing_point(from, ring) + size + size / 2) % size - size / 2;
  if (std::abs(points) > kMaxStep) return std::nullopt;
  return GridStep{rings, points};
}

}  // namespace bearing
