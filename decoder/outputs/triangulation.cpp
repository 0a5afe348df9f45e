#include "decoder/outputs/triangulation.h"

#include <algorithm>
#include <cstdint>
#include <numeric>
#include <unordered_map>

namespace bearing {

Triangulation::Triangulation(const Mesh& mesh) : stand_ins_(mesh.vertices.size()) {
  for (const std::array<int, 3>& corners : mesh.triangles) add_triangle(mesh.vertices, corners);
  link(mesh.given);

  starts_.resize(std::size_t{kCellsPerAxis} * kCellsPerAxis * kCellsPerAxis);
  int triangle = 0;
  for (int cell = 0; cell < std::ssize(starts_); ++cell) {
    const auto middle = [&](int step) {
      return static_cast<float>(cell / step % kCellsPerAxis * 2 + 1) / kCellsPerAxis - 1;
    };
    const Vec3 centre{middle(kCellsPerAxis * kCellsPerAxis), middle(kCellsPerAxis), middle(1)};
    const bool on_the_sphere = std::abs(length(centre) - 1) < 2.0f / kCellsPerAxis;
    if (on_the_sphere) triangle = walk(triangle, normalized(centre));
    starts_[cell] = triangle;
  }
}

int Triangulation::cell_of(Vec3 direction) noexcept {
  const auto index = [](float x) {
    return x > -1 && x < 1 ? static_cast<int>((x + 1) * 0.4999f * kCellsPerAxis) : 0;
  };
  return (index(direction.x) * kCellsPerAxis + index(direction.y)) * kCellsPerAxis +
         index(direction.z);
}

void Triangulation::add_triangle(std::span<const Vec3> points, std::array<int, 3> corners) {
  // Edges from the first corner keep their precision when the triangle is small.
  const Vec3 a = points[corners[0]], b = points[corners[1]], c = points[corners[2]];
  const float scale = 1 / dot(a, cross(b - a, c - a));
  triangles_.push_back(
      {corners, {}, {scale * cross(b, c - b), scale * cross(c, a - c), scale * cross(a, b - a)}});
}

// Finds the neighbours of each triangle, and the stand-ins of each vertex.
void Triangulation::link(int given) {
  std::unordered_map<std::int64_t, std::pair<int, int>> open_edges;
  for (int triangle = 0; triangle < std::ssize(triangles_); ++triangle) {
    for (int corner = 0; corner < 3; ++corner) {
      const std::array<int, 3>& corners = triangles_[triangle].vertices;
      const auto [low, high] = std::minmax(corners[(corner + 1) % 3], corners[(corner + 2) % 3]);
      const auto [edge, is_new] =
          open_edges.try_emplace(std::int64_t{low} * vertices() + high, triangle, corner);
      const auto [other, other_corner] = edge->second;
      triangles_[triangle].neighbours[corner] = other;
      triangles_[other].neighbours[other_corner] = triangle;
      if (is_new && low < given && high >= given) stand_ins_[high].push_back(low);
    }
  }
  for (int vertex = 0; vertex < vertices(); ++vertex) {
    std::vector<int>& stand_ins = stand_ins_[vertex];
    if (vertex < given) {
      stand_ins = {vertex};
    } else if (stand_ins.empty()) {
      stand_ins.resize(given);
      std::iota(stand_ins.begin(), stand_ins.end(), 0);
    }
  }
}

// Steps across the edge that the direction lies farthest beyond, until there is none.
int Triangulation::walk(int triangle, Vec3 direction) const noexcept {
  for (std::size_t step = 0; step < triangles_.size(); ++step) {
    int leave = -1;
    float lowest = -1e-4f;
    for (int corner = 0; corner < 3; ++corner) {
      const float weight = dot(triangles_[triangle].inverse[corner], direction);
      if (weight < lowest) {
        lowest = weight;
        leave = corner;
      }
    }
    if (leave < 0) break;
    triangle = triangles_[triangle].neighbours[leave];
  }
  return triangle;
}

Triangulation::Location Triangulation::locate(Vec3 direction) const noexcept {
  const Triangle& triangle = triangles_[walk(starts_[cell_of(direction)], direction)];
  Location location{triangle.vertices, {}};
  for (int corner = 0; corner < 3; ++corner) {
    location.weights[corner] = std::max(0.0f, dot(triangle.inverse[corner], direction));
  }
  return location;
}

}  // namespace bearing
