#include "decoder/scene/band_energy.h"

#include <algorithm>

namespace bearing {
namespace {

// For power (IEC 61672). Unweighted, the bass would dominate, and in a room its directions say
// little of where a source is.
float a_weighting(float hz) {
  const auto high_pass = [&](float corner_hz) {
    return hz * hz / (hz * hz + corner_hz * corner_hz);
  };
  const float ends = high_pass(20.6f) * (1 - high_pass(12194));
  return ends * ends * high_pass(107.7f) * high_pass(737.9f);
}

}  // namespace

BandEnergy band_energy(const SceneFrame& frame, Framing framing, int band) noexcept {
  constexpr int kW = 0, kY = 1, kZ = 2, kX = 3;
  const BandSources& sources = frame.bands[band];
  const BinRange bins = framing.band(band);

  BandEnergy result{.count = sources.count + 1};
  Vec3 flow;
  float bed_energy = 0;
  for (int bin = bins.first; bin < bins.last; ++bin) {
    const float weight = a_weighting(framing.bin_hz(bin));
    for (int source = 0; source < sources.count; ++source) {
      result.waves[source].energy += weight * std::norm(frame.sources.at(bin, source));
    }
    const Complex pressure = frame.bed.at(bin, kW);
    const auto along = [&](int axis) {
      return std::real(std::conj(pressure) * frame.bed.at(bin, axis));
    };
    flow = flow + weight * std::numbers::inv_sqrt3_v<float> * Vec3{along(kX), along(kY), along(kZ)};
    bed_energy += weight * std::norm(pressure);
  }
  for (int source = 0; source < sources.count; ++source) {
    result.waves[source].direction = sources.directions[source];
  }
  const float directional = std::min(length(flow), bed_energy);
  result.waves[sources.count] = {normalized(flow), directional};
  result.diffuse = bed_energy - directional;
  return result;
}

}  // namespace bearing
