#include "decoder/outputs/convex_hull.h"

extern "C" {
#include <libqhull_r/qhull_ra.h>
}

#include <memory>
#include <string>

#include "codec/base/error.h"

namespace bearing {
namespace {

struct FreeHull {
  void operator()(qhT* qh) const noexcept {
    int pieces = 0, bytes = 0;
    qh_freeqhull(qh, False);
    qh_memfreeshort(qh, &pieces, &bytes);
    delete qh;
  }
};

}  // namespace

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

}  // namespace bearing
