#include "decoder/outputs/default_head.h"

#include <cstdint>

#include "codec/base/framing.h"

namespace bearing {
namespace {

constexpr std::uint16_t kTable[] = {
#include "default_head.inc"  // CMake makes it from default_head.bin
};

constexpr int kEntrySize = 2 + 2 * kDefaultHeadTaps;

float signed_value(std::uint16_t word) { return static_cast<std::int16_t>(word); }

}  // namespace

Sofa kemar_sofa() {
  Sofa sofa;
  sofa.convention = "SimpleFreeFieldHRIR";
  sofa.receivers = 2;
  sofa.taps = kDefaultHeadTaps;
  sofa.rate_hz = kSampleRate;
  sofa.responses.reserve(2 * std::size(kTable));
  for (std::span<const std::uint16_t> entry = kTable; !entry.empty();
       entry = entry.subspan(kEntrySize)) {
    const float azimuth = signed_value(entry[0]) / kDefaultHeadStepsPerDegree;
    const float elevation = signed_value(entry[1]) / kDefaultHeadStepsPerDegree;
    const int sides = azimuth == 0 || azimuth == 180 ? 1 : 2;
    for (int side = 0; side < sides; ++side, ++sofa.measurements) {
      sofa.positions.insert(sofa.positions.end(), {side == 0 ? azimuth : -azimuth, elevation, 1});
      for (const int ear : {side, 1 - side}) {
        for (const std::uint16_t tap : entry.subspan(2 + ear * sofa.taps, sofa.taps)) {
          sofa.responses.push_back(signed_value(tap) / kDefaultHeadStepsPerUnit);
        }
      }
    }
  }
  return sofa;
}

}  // namespace bearing
