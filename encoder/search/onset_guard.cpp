#include "encoder/search/onset_guard.h"

#include <algorithm>
#include <cmath>

#include "codec/dsp/complex_matrix.h"
#include "codec/dsp/kernels.h"
#include "codec/dsp/vectors.h"
#include "codec/format/grid.h"

namespace bearing {
namespace {

// The ringing lies some 35 dB below the sound that is not one plane wave, of which there is never
// quite none. A flat block has poor directions, so the ringing may pass the sound before it by 8
// dB.
constexpr float kRinging = 5e-5f;
constexpr float kLeastRest = 0.05f;

constexpr float kShelfHz = 1200;

}  // namespace

void FlatCoding::raise(Framing framing, Spectrum& transport) const noexcept {
  for (int bin = 0; bin < transport.bins(); ++bin) {
    const float ratio = framing.bin_hz(bin) / kShelfHz;
    scale({transport.rows({bin, bin + 1})}, std::lerp(gain, 1.0f, 1 / (1 + ratio * ratio)));
  }
}

OnsetGuard::OnsetGuard(const StreamConfig& config)
    : shape_(config.scene),
      covariance_(shape_.harmonics(), shape_.harmonics()),
      wave_(1, shape_.harmonics()) {
  for (const int acn : {0, 1, 3, 2}) {  // height last
    if (shape_.has(acn) && harmonics_.count < config.slots) harmonics_[harmonics_.count++] = {acn};
  }
}

std::optional<FlatCoding> OnsetGuard::check(std::span<const Spectrum> scene, float onset) noexcept {
  if (kRinging * onset < 1) return {};
  covariance_.clear();
  for (const Spectrum& hop : scene) correlate_add(hop.all(), hop.all(), covariance_.all());
  const std::span<const float> with_omni = covariance_[0];
  const float scale = 1 / with_omni[0];
  const Vec3 flow = scale * Vec3{with_omni[3], with_omni[1], with_omni[2]};
  const Vec3 direction = dot(flow, flow) > kLeastRest ? normalized(flow) : Vec3{1, 0, 0};
  evaluate_harmonics(shape_.order, direction, wave_[0]);

  const auto level_of = [&](int acn) {  // in SN3D, where each degree counts alike
    return covariance_[acn][acn] / static_cast<float>(2 * harmonic_degree(acn) + 1);
  };
  float energy = 0, along = 0, length = 0, level = 0;
  for (int acn = 0; acn < shape_.harmonics(); ++acn) {
    energy += covariance_[acn][acn];
    along += wave_[0][acn] * row_dot(covariance_[acn], wave_[0]);
    length += shape_.has(acn) ? wave_[0][acn] * wave_[0][acn] : 0;
    level += level_of(acn);
  }
  const float rest = 1 - along / length / energy;
  if (!(kRinging * onset * std::max(rest, kLeastRest) > 1)) return {};
  if (rest < kLeastRest) return FlatCoding{{1, {{{nearest_beam(direction), kMaxDirectness}}}}, 1};

  float kept = 0;
  for (const Slot slot : harmonics_.used()) kept += level_of(slot.beam);
  return FlatCoding{harmonics_, std::min(std::sqrt(level / kept), 2.0f)};
}

}  // namespace bearing
