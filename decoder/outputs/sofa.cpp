#include "decoder/outputs/sofa.h"

#include <mysofa.h>

#include <algorithm>
#include <memory>
#include <string_view>

#include "codec/base/error.h"

namespace bearing {
namespace {

using Hrtf = std::unique_ptr<MYSOFA_HRTF, decltype(&mysofa_free)>;

std::string attribute(const MYSOFA_ATTRIBUTE* list, std::string_view name) {
  for (; list; list = list->next) {
    if (list->name && list->value && name == list->name) return list->value;
  }
  return "";
}

std::vector<float> values(const MYSOFA_ARRAY& array) {
  if (!array.values) return {};
  return {array.values, array.values + array.elements};
}

Sofa convert(const MYSOFA_HRTF& file) {
  const std::vector<float> rates = values(file.DataSamplingRate);
  return {.convention = attribute(file.attributes, "SOFAConventions"),
          .measurements = static_cast<int>(file.M),
          .receivers = static_cast<int>(file.R),
          .taps = static_cast<int>(file.N),
          .rate_hz = rates.empty() ? 0 : rates[0],
          .responses = values(file.DataIR),
          .delays = values(file.DataDelay),
          .positions = values(file.SourcePosition),
          .cartesian = attribute(file.SourcePosition.attributes, "Type") == "cartesian"};
}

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

std::optional<Sofa> parse_sofa(std::span<const char> bytes) {
  if (bytes.empty()) throw_error("not a SOFA file: it is empty");
  if (!std::string_view(bytes.data(), bytes.size()).starts_with("\x89HDF\r\n\x1a\n")) {
    throw_error("not a SOFA file");
  }
  int error = 0;
  const Hrtf file(mysofa_load_data(bytes.data(), bytes.size(), &error), mysofa_free);
  if (!file || error != MYSOFA_OK) return std::nullopt;
  // It reports success for variables that it has passed over.
  for (const MYSOFA_ARRAY* array :
       {&file->DataIR, &file->DataSamplingRate, &file->DataDelay, &file->SourcePosition}) {
    if (array->elements == 0) return std::nullopt;
  }
  return convert(*file);
}

}  // namespace bearing
