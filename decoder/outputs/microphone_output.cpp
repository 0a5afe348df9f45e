#include "decoder/outputs/microphone_output.h"

#include <algorithm>
#include <cmath>

#include "codec/array/array_response.h"
#include "codec/base/error.h"
#include "decoder/render/bed_fit.h"

namespace bearing {
namespace {

constexpr int kTableDirections = 1000;
constexpr float kTableStepHz = 250;
constexpr int kTableFrequencies = static_cast<int>(kSampleRate / (2 * kTableStepHz)) + 2;

// Taken for an array that is known only by its responses.
constexpr float kUnknownRadiusM = 0.04f;

// What the early arrival at a position does to a frequency.
Complex lead(Vec3 position_m, Vec3 direction, float hz) noexcept {
  return std::polar(1.0f, 2 * kPi * hz * dot(position_m, direction) / kSpeedOfSound);
}

MicrophoneArray array_of(StereoPair pair) {
  pair.validate();
  MicrophoneArray array{.name = "the pair", .capsules = {}};
  for (const float side : {0.5f, -0.5f}) {
    array.capsules.push_back(
        {{0, side * pair.spacing_m, 0}, direction_from(side * pair.angle_deg, 0), pair.omni});
  }
  return array;
}

}  // namespace

std::optional<StereoPair> StereoPair::named(std::string_view name) noexcept {
  if (name == "xy") return StereoPair{0.5f, 90, 0};
  if (name == "blumlein") return StereoPair{0, 90, 0};
  if (name == "ortf") return StereoPair{0.5f, 110, 0.17f};
  if (name == "ab") return StereoPair{1, 0, 0.5f};
  return std::nullopt;
}

void StereoPair::validate() const {
  if (!(omni >= 0 && omni <= 1)) throw_error("the pattern of a pair must be 0 to 1");
  if (!(angle_deg >= 0 && angle_deg <= 360)) {
    throw_error("the angle of a pair must be 0 to 360 degrees");
  }
  if (!(spacing_m >= 0 && spacing_m <= kMaxSpacingM)) {
    throw_error("the spacing of a pair must be 0 to 2 metres");
  }
}

MicrophoneOutput::MicrophoneOutput(StereoPair pair, Bed bed) : MicrophoneOutput(array_of(pair)) {
  bed_ = bed;
}

MicrophoneOutput::MicrophoneOutput(const MicrophoneArray& array)
    : MicrophoneOutput(array, fibonacci_sphere(kTableDirections)) {}

MicrophoneOutput::MicrophoneOutput(const MicrophoneArray& array, const std::vector<Vec3>& grid)
    : radius_m_(array.measured ? kUnknownRadiusM : 0),
      triangulation_(mesh_of(grid)),
      table_(grid.size() * kTableFrequencies * array.channels()) {
  ArrayResponse model(array, grid);
  for (const Capsule& capsule : array.capsules) {
    positions_m_.push_back(array.measured ? Vec3{} : capsule.position_m);
    radius_m_ = std::max(radius_m_, length(positions_m_.back()));
  }
  const int capsules = array.channels();
  for (int step = 0; step < kTableFrequencies; ++step) {
    const float hz = kTableStepHz * static_cast<float>(step);
    const std::span responses = model.at(hz);
    for (int point = 0; point < kTableDirections; ++point) {
      for (int capsule = 0; capsule < capsules; ++capsule) {
        table_[(point * kTableFrequencies + step) * capsules + capsule] =
            responses[point * capsules + capsule] * lead(positions_m_[capsule], grid[point], -hz);
      }
    }
  }
}

void MicrophoneOutput::respond(Vec3 direction, Framing framing, BinRange bins,
                               std::span<Complex> response) const noexcept {
  const int capsules = channels();
  const auto [vertices, weights] = triangulation_.locate(direction);
  const float total = weights[0] + weights[1] + weights[2];

  std::fill_n(response.begin(), bins.size() * capsules, 0);
  for (int bin = bins.first; bin < bins.last; ++bin) {
    const float at = framing.bin_hz(bin) / kTableStepHz;
    const int step = static_cast<int>(at);
    const float above = at - static_cast<float>(step);
    const std::span out = response.subspan((bin - bins.first) * capsules, capsules);
    for (int corner = 0; corner < 3; ++corner) {
      const int point = triangulation_.stand_ins(vertices[corner]).front();
      const Complex* values = &table_[(point * kTableFrequencies + step) * capsules];
      const float weight = weights[corner] / total;
      for (int i = 0; i < capsules; ++i) {
        out[i] += weight * ((1 - above) * values[i] + above * values[capsules + i]);
      }
    }
  }
  for (int capsule = 0; capsule < capsules; ++capsule) {
    const Complex step = lead(positions_m_[capsule], direction, framing.bin_hz(1));
    Complex turn = lead(positions_m_[capsule], direction, framing.bin_hz(bins.first));
    for (int i = capsule; i < bins.size() * capsules; i += capsules, turn *= step) {
      response[i] *= turn;
    }
  }
}

Mixer MicrophoneOutput::bed_mixer(int order, Framing framing) const {
  if (radius_m_ == 0) return fit_bed(*this, order, framing, {});
  if (bed_ == Bed::ring) return fit_bed_on_ring(*this, order, framing);
  // Harmonics follow the phase while the wavenumber times the radius is below their order.
  const float limit_hz = static_cast<float>(order) * kSpeedOfSound / (2 * kPi * radius_m_);
  return fit_bed(*this, order, framing,
                 {.magnitude_above_hz = limit_hz, .diffuse_match = channels() == 2 ? 1.0f : 0.0f});
}

void UhjOutput::respond(Vec3 direction, Framing, BinRange bins,
                        std::span<Complex> response) const noexcept {
  const float sum = 0.9396926f + 0.2624413f * direction.x;
  const Complex difference = {0.9269485f * direction.y, -0.3420201f + 0.7210515f * direction.x};
  for (int i = 0; i < bins.size(); ++i) {
    response[2 * i] = 0.5f * (sum + difference);
    response[2 * i + 1] = 0.5f * (sum - difference);
  }
}

void MonoOutput::respond(Vec3, Framing, BinRange bins, std::span<Complex> response) const noexcept {
  std::fill_n(response.begin(), bins.size(), 1);
}

}  // namespace bearing
