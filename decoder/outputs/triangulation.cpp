#include "decoder/outputs/triangulation.h"

#include <algorithm>
#include <cstdint>
#include <numeric>
#include <unordered_map>

#include "codec/base/error.h"
#include "decoder/outputs/convex_hull.h"

namespace bearing {
namespace {

// A face nearer to the centre spans over 150 degrees, too much to pan across.
constexpr float kGapDistance = 0.25f;

// A face farther from the centre spans under 16 degrees, too little for its diagonal to matter.
constexpr float kSmallFaceDistance = 0.99f;

Vec3 largest_by(std::span<const Vec3> points, auto measure) {
  return *std::ranges::max_element(points, {}, measure);
}

void add_poles(std::vector<Vec3>& points) {
  for (const float sign : {1.0f, -1.0f}) {
    if (std::ranges::none_of(points, [&](Vec3 p) { return sign * p.z > kGapDistance; })) {
      points.push_back({0, 0, sign});
    }
  }
}

// Points in one plane have no hull, so they get one on each side of it.
void add_depth(std::vector<Vec3>& points) {
  for (int pass = 0; pass < 2; ++pass) {
    const Vec3 origin = points[0];
    const Vec3 edge = largest_by(points, [&](Vec3 p) { return length(p - origin); }) - origin;
    const auto area = [&](Vec3 p) { return length(cross(edge, p - origin)); };
    const std::array<Vec3, 2> off_the_line = {Vec3{0, 0, 0}, Vec3{1, 0, 0}};
    const Vec3 third = points.size() > 2               ? largest_by(points, area)
                       : area(off_the_line[0]) > 0.01f ? off_the_line[0]
                                                       : off_the_line[1];
    const Vec3 normal = normalized(cross(edge, third - origin));
    const auto depth = [&](Vec3 p) { return std::abs(dot(normal, p - origin)); };
    if (depth(largest_by(points, depth)) > 1e-3f) return;
    points.insert(points.end(), {normal, -1 * normal});
  }
}

// The middle of each gap. Faces that look the same way belong to one gap.
std::vector<Vec3> find_gaps(std::span<const HullFace> faces) {
  std::vector<Vec3> sums;
  for (const HullFace& face : faces) {
    if (face.distance > kGapDistance) continue;
    const auto near = std::ranges::find_if(
        sums, [&](Vec3 sum) { return angle_between_deg(sum, face.normal) < 40; });
    if (near == sums.end()) {
      sums.push_back(face.normal);
    } else {
      *near = *near + face.normal;
    }
  }
  std::ranges::transform(sums, sums.begin(), normalized);
  return sums;
}

std::vector<HullFace> close_hull(std::vector<Vec3>& points) {
  add_poles(points);
  add_depth(points);
  for (int pass = 0; pass < 16; ++pass) {
    std::vector<HullFace> faces = convex_hull(points);
    const std::vector<Vec3> gaps = find_gaps(faces);
    if (gaps.empty()) return faces;
    points.insert(points.end(), gaps.begin(), gaps.end());
  }
  throw_error("the directions do not form a surface around the listener");
}

}  // namespace

Triangulation::Triangulation(std::span<const Vec3> directions) {
  if (directions.size() < 2) throw_error("at least two directions are needed");
  std::vector<Vec3> points(directions.begin(), directions.end());
  for (const HullFace& face : close_hull(points)) {
    const std::vector<int>& corners = face.corners;
    const int count = static_cast<int>(corners.size());
    if (count == 3 || face.distance > kSmallFaceDistance) {
      for (int i = 2; i < count; ++i)
        add_triangle(points, {corners[0], corners[i - 1], corners[i]});
      continue;
    }
    Vec3 sum;
    for (const int corner : corners) sum = sum + points[corner];
    points.push_back(normalized(sum));
    const int middle = static_cast<int>(points.size()) - 1;
    for (int i = 0; i < count; ++i) {
      add_triangle(points, {middle, corners[i], corners[(i + 1) % count]});
    }
  }
  stand_ins_.resize(points.size());
  link(static_cast<int>(directions.size()));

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
