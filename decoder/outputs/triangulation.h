#pragma once

#include <array>
#include <span>
#include <vector>

#include "decoder/outputs/mesh.h"

namespace bearing {

// Finds directions in a mesh.
class Triangulation {
 public:
  // A direction as the sum of three vertices times their weights, none of which is negative.
  struct Location {
    std::array<int, 3> vertices;
    std::array<float, 3> weights;
  };

  explicit Triangulation(const Mesh& mesh);

  [[nodiscard]] int vertices() const noexcept { return static_cast<int>(stand_ins_.size()); }

  // The given directions that share what falls on a vertex: itself, unless it is imaginary.
  [[nodiscard]] std::span<const int> stand_ins(int vertex) const noexcept {
    return stand_ins_[vertex];
  }

  [[nodiscard]] Location locate(Vec3 direction) const noexcept;

 private:
  struct Triangle {
    std::array<int, 3> vertices;
    std::array<int, 3> neighbours;  // across the edge that faces each vertex
    std::array<Vec3, 3> inverse;    // the rows of the inverse of the matrix of vertices
  };

  static constexpr int kCellsPerAxis = 12;
  static int cell_of(Vec3 direction) noexcept;

  void add_triangle(std::span<const Vec3> points, std::array<int, 3> corners);
  void link(int given);
  [[nodiscard]] int walk(int triangle, Vec3 direction) const noexcept;

  std::vector<Triangle> triangles_;
  std::vector<std::vector<int>> stand_ins_;
  std::vector<int> starts_;  // a triangle near each cell of the cube around the sphere
};

}  // namespace bearing
