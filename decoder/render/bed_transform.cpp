#include "decoder/render/bed_transform.h"

#include "codec/dsp/harmonics.h"
#include "codec/dsp/kernels.h"

namespace bearing {

BedTransform::BedTransform(int order)
    : order_(order),
      coarse_(order, order + 1),
      fine_(order, order + 8),
      arrivals_(fine_.size(), harmonic_count(order)),
      matrix_(harmonic_count(order), harmonic_count(order)) {}

void BedTransform::set(const Pose& pose, const Edit& edit) noexcept {
  const bool only_turns = pose.position_m == Vec3{} && edit.cone_count == 0;
  identity_ = only_turns && pose.orientation == Quaternion{};
  if (identity_) return;

  const SphereQuadrature& sphere = only_turns ? coarse_ : fine_;
  for (int point = 0; point < sphere.size(); ++point) {
    const auto [direction, gain] = arrival(sphere.directions[point], pose, edit);
    evaluate_harmonics(order_, direction, arrivals_[point]);
    for (float& value : arrivals_[point]) value *= gain * sphere.weights[point];
  }
  multiply(sphere.synthesis.all(), arrivals_.slice(0, sphere.size()), matrix_.all());
}

const Spectrum& BedTransform::apply(const Spectrum& bed, BinRange bins,
                                    Spectrum& scratch) const noexcept {
  if (identity_) return bed;
  multiply(bed.rows(bins), matrix_.all(), scratch.rows(bins));
  return scratch;
}

}  // namespace bearing
