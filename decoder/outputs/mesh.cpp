#include "decoder/outputs/mesh.h"

extern "C" {
#include <libqhull_r/qhull_ra.h>
}

#include <algorithm>
#include <memory>
#include <string>

#include "codec/base/error.h"

namespace bearing {
namespace {

struct HullFace {
  std::vector<int> corners;  // in turn around the face; more than three if they share a plane
  Vec3 normal;               // outwards
  float distance;            // of the plane from the origin; negative if the origin is outside
};

struct FreeHull {
  void operator()(qhT* qh) const noexcept {
    int pieces = 0, bytes = 0;
    qh_freeqhull(qh, False);
    qh_memfreeshort(qh, &pieces, &bytes);
    delete qh;
  }
};

std::vector<HullFace> convex_hull(std::span<const Vec3> points) {
  std::vector<coordT> coordinates;
  for (const Vec3 point : points)
    coordinates.insert(coordinates.end(), {point.x, point.y, point.z});

  const std::unique_ptr<qhT, FreeHull> qh(new qhT);
  qh_zero(qh.get(), nullptr);
  // Merges faces that share a plane to the precision of a float, and prints no warnings.
  std::string options = "qhull C-1e-6 Pp";
  if (qh_new_qhull(qh.get(), 3, static_cast<int>(points.size()), coordinates.data(), False,
                   options.data(), nullptr, nullptr) != 0) {
    throw_error("the directions do not form a surface around the listener");
  }

  std::vector<HullFace> faces;
  for (facetT* facet = qh->facet_list; facet && facet->next; facet = facet->next) {
    HullFace& face = faces.emplace_back();
    face.normal = {static_cast<float>(facet->normal[0]), static_cast<float>(facet->normal[1]),
                   static_cast<float>(facet->normal[2])};
    face.distance = static_cast<float>(-facet->offset);
    setT* corners = qh_facet3vertex(qh.get(), facet);
    for (auto** corner = SETaddr_(corners, vertexT); *corner; ++corner) {
      face.corners.push_back(qh_pointid(qh.get(), (*corner)->point));
    }
    qh_settempfree(qh.get(), &corners);
  }
  return faces;
}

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

Mesh mesh_of(std::span<const Vec3> directions) {
  if (directions.size() < 2) throw_error("at least two directions are needed");
  Mesh mesh{static_cast<int>(directions.size()), {directions.begin(), directions.end()}, {}};
  for (const HullFace& face : close_hull(mesh.vertices)) {
    const std::vector<int>& corners = face.corners;
    const int count = static_cast<int>(corners.size());
    if (count == 3 || face.distance > kSmallFaceDistance) {
      for (int i = 2; i < count; ++i)
        mesh.triangles.push_back({corners[0], corners[i - 1], corners[i]});
      continue;
    }
    Vec3 sum;
    for (const int corner : corners) sum = sum + mesh.vertices[corner];
    const int middle = static_cast<int>(mesh.vertices.size());
    mesh.vertices.push_back(normalized(sum));
    for (int i = 0; i < count; ++i) {
      mesh.triangles.push_back({middle, corners[i], corners[(i + 1) % count]});
    }
  }
  return mesh;
}

}  // namespace bearing
