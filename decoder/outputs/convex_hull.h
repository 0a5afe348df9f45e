#pragma once

#include <span>
#include <vector>

#include "codec/dsp/geometry.h"

namespace bearing {

struct HullFace {
  std::vector<int> corners;  // in turn around the face; more than three if they share a plane
  Vec3 normal;               // outwards
  float distance;            // of the plane from the origin; negative if the origin is outside
};

// By Qhull. Throws Error if the points lie in one plane.
std::vector<HullFace> convex_hull(std::span<const Vec3> points);

}  // namespace bearing
