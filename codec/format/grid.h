// What a slot can carry: one fixed harmonic, or a beam towards a point of the direction grid. The
// grid has a ring every 5 degrees of elevation and points about 5 degrees apart on each (spec 4).
#pragma once

#include <optional>

#include "codec/dsp/geometry.h"
#include "codec/dsp/harmonics.h"

namespace bearing {

inline constexpr int kGridRings = 37;
inline constexpr int kGridPoints = 1666;
inline constexpr int kCoarsePoints = 104;

// Beams below kFirstDirection are harmonics, by ACN. The grid's points follow, from the lowest
// ring up, each ring starting at the front and turning left.
inline constexpr int kFirstDirection = kMaxHarmonics;
inline constexpr int kBeamCount = kFirstDirection + kGridPoints;

constexpr bool is_direction(int beam) { return beam >= kFirstDirection; }

Vec3 grid_direction(int beam) noexcept;
int nearest_beam(Vec3 direction) noexcept;

// The coarse grid is every fourth point of every fourth ring. It is cheaper to name.
int coarse_beam(int index) noexcept;
std::optional<int> coarse_index(int beam) noexcept;

// A short move on the grid, in rings upwards and points to the left.
struct GridStep {
  int rings, points;
};

inline constexpr int kMaxStep = 2;

// Nothing if the step passes a pole.
std::optional<int> step_beam(int beam, GridStep step) noexcept;

// Nothing if either beam is a harmonic, or if they lie more than kMaxStep apart.
std::optional<GridStep> step_between(int from, int to) noexcept;

}  // namespace bearing
