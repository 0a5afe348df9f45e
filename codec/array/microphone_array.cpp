#include "codec/array/microphone_array.h"

#include <algorithm>
#include <numeric>

#include "codec/array/array_response.h"
#include "codec/base/error.h"

namespace bearing {
namespace {

constexpr float kMaxReachMetres = 1;  // a wave must cross the array well within a window
constexpr float kSurfaceTolerance = 0.1f;
constexpr float kReferenceHz = 500;
constexpr float kMostPeak = 1e4f;  // of a measured response, against its gain there

void check_count(const std::string& name, int capsules) {
  if (capsules >= 2 && capsules <= kMaxCapsules) return;
  throw_error(name + ": an array has 2 to " + std::to_string(kMaxCapsules) + " capsules, not " +
              std::to_string(capsules));
}

bool on_baffle(const MicrophoneArray& array, Vec3 position) {
  const bool sphere = array.baffle == Baffle::sphere;
  const float reach = (sphere ? length(position) : std::hypot(position.x, position.y));
  const float tolerance = kSurfaceTolerance * array.radius_m;
  return std::abs(reach - array.radius_m) < tolerance || (!sphere && reach < tolerance);
}

// The mean time of the responses' peaks, which is when the wave passes the array's centre.
float common_delay(std::span<const float> responses, std::span<const float> delays) {
  const int count = static_cast<int>(delays.size());
  const std::size_t taps = responses.size() / count;
  double sum = 0;
  for (int index = 0; index < count; ++index) {
    const auto response = responses.subspan(index * taps, taps);
    const auto peak = std::ranges::max_element(response, {}, [](float x) { return std::abs(x); });
    sum += static_cast<double>(peak - response.begin()) + delays[index];
  }
  return static_cast<float>(sum / count);
}

float mean_on_axis_gain(const MicrophoneArray& array) {
  ArrayResponse response(array, array.measured->directions);
  const std::span<const Complex> values = response.at(kReferenceHz);
  std::vector<float> best(array.channels());
  for (std::size_t i = 0; i < values.size(); ++i) {
    best[i % best.size()] = std::max(best[i % best.size()], std::abs(values[i]));
  }
  return std::reduce(best.begin(), best.end()) / static_cast<float>(best.size());
}

}  // namespace

int MeasuredResponses::nearest(Vec3 direction) const noexcept {
  const auto closeness = [direction](Vec3 known) { return dot(known, direction); };
  return static_cast<int>(std::ranges::max_element(directions, {}, closeness) - directions.begin());
}

float MicrophoneArray::reach_m() const noexcept {
  float reach = 0;
  for (const Capsule& capsule : capsules) reach = std::max(reach, length(capsule.position_m));
  return reach;
}

void validate(const MicrophoneArray& array) {
  check_count(array.name, array.channels());
  if (array.measured) return;
  for (int index = 0; index < array.channels(); ++index) {
    const Capsule& capsule = array.capsules[index];
    const std::string which = array.name + ": capsule " + std::to_string(index + 1);
    if (!(length(capsule.position_m) <= kMaxReachMetres)) {
      throw_error(which + " is more than 1 m from the centre (lengths are in metres)");
    }
    if (!(capsule.omni >= 0 && capsule.omni <= 1)) {
      throw_error(which + " has a pattern outside 0 (figure of eight) to 1 (omni)");
    }
    if (array.baffle == Baffle::open) continue;
    if (capsule.omni != 1) throw_error(which + " is on a rigid baffle, so it must be an omni");
    if (!on_baffle(array, capsule.position_m)) throw_error(which + " is not on the baffle");
  }
}

MicrophoneArray measured_array(std::string name, std::vector<Vec3> directions, int capsules,
                               float rate_hz, std::span<const float> responses,
                               std::vector<float> delays) {
  check_count(name, capsules);
  const int count = static_cast<int>(directions.size()) * capsules;
  if (count == 0 || responses.empty() || responses.size() % count != 0) {
    throw_error(name + ": there is not one response for each direction and capsule");
  }
  if (!(rate_hz >= 8000 && rate_hz <= 768000)) throw_error(name + ": the sample rate is absurd");
  if (!std::ranges::all_of(responses, [](float x) { return std::isfinite(x); })) {
    throw_error(name + ": a response is not finite");
  }

  const int taps = static_cast<int>(responses.size() / count);
  delays.resize(count);
  const float common = common_delay(responses, delays);
  for (float& delay : delays) {
    delay -= common;
    if (!(std::abs(delay) < rate_hz)) throw_error(name + ": the delays differ by over a second");
  }
  for (Vec3& direction : directions) direction = normalized(direction);
  const auto measured = std::make_shared<MeasuredResponses>(
      MeasuredResponses{std::move(directions), rate_hz, Matrix(taps, count), std::move(delays)});
  for (std::size_t i = 0; i < responses.size(); ++i) {
    measured->samples[static_cast<int>(i % taps)][i / taps] = responses[i];
  }

  MicrophoneArray array{
      .name = std::move(name), .capsules = std::vector<Capsule>(capsules), .measured = measured};
  measured->gain = 1 / mean_on_axis_gain(array);
  const float peak = std::abs(std::ranges::max(responses, {}, [](float x) { return std::abs(x); }));
  if (!std::isnormal(measured->gain) || measured->gain * peak > kMostPeak) {
    throw_error(array.name + ": the responses are silent at 500 Hz, where their level is taken");
  }
  return array;
}

}  // namespace bearing
