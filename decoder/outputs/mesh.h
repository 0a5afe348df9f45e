// The sphere, cut into triangles between given directions: the base of amplitude panning and of
// HRTF interpolation.
#pragma once

#include <array>
#include <span>
#include <vector>

#include "codec/dsp/geometry.h"

namespace bearing {

// Imaginary vertices follow the given ones. They close the gaps of rings, domes and frontal
// layouts, and sit in the middle of faces with more than three corners, which any diagonal would
// make lopsided.
struct Mesh {
  int given = 0;
  std::vector<Vec3> vertices;
  std::vector<std::array<int, 3>> triangles;
};

// Of at least two distinct unit vectors. Throws Error if they have no hull. It takes Qhull, so the
// stand-alone decoder lacks it, and the constructors that call it.
Mesh mesh_of(std::span<const Vec3> directions);

}  // namespace bearing
