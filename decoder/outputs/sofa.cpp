#include "decoder/outputs/sofa.h"

#include <algorithm>

#include "codec/base/error.h"

namespace bearing {
namespace {

bool all_finite(std::span<const float> values) {
  return std::ranges::all_of(values, [](float value) { return std::abs(value) < 1e9f; });
}

}  // namespace

void Sofa::validate() const {
  const std::int64_t count = std::int64_t{measurements} * receivers;
  if (measurements <= 0 || receivers <= 0 || taps <= 0 || std::ssize(responses) % taps != 0 ||
      std::ssize(responses) / taps != count) {
    throw_error("the SOFA file is damaged: Data.IR does not hold the responses that it should");
  }
  if (std::ssize(positions) != 3 * std::int64_t{measurements}) {
    throw_error("the SOFA file does not give a SourcePosition for each measurement");
  }
  if (!delays.empty() && std::ssize(delays) != receivers && std::ssize(delays) != count) {
    throw_error("the SOFA file is damaged: Data.Delay does not fit Data.IR");
  }
  if (!(rate_hz >= 8000 && rate_hz <= 768000)) {
    throw_error("the sampling rate of the SOFA file is not between 8 and 768 kHz");
  }
  if (!all_finite(responses) || !all_finite(positions) || !all_finite(delays)) {
    throw_error("the SOFA file is damaged: it holds values that are not finite");
  }
}

Vec3 Sofa::position_m(int measurement) const noexcept {
  const std::span p = std::span(positions).subspan(3 * static_cast<std::size_t>(measurement));
  if (cartesian) return {p[0], p[1], p[2]};
  return (p[2] > 0 ? p[2] : 1) * direction_from(p[0], p[1]);
}

float Sofa::delay_samples(int measurement, int receiver) const noexcept {
  if (delays.empty()) return 0;
  return delays[std::ssize(delays) == receivers ? receiver : measurement * receivers + receiver];
}

std::span<const float> Sofa::response(int measurement, int receiver) const noexcept {
  const std::size_t first = (static_cast<std::size_t>(measurement) * receivers + receiver) * taps;
  return std::span(responses).subspan(first, taps);
}

}  // namespace bearing
