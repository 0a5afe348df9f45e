#include "decoder/outputs/pressure_matching.h"

#include <Eigen/Cholesky>

#include <algorithm>
#include <cmath>
#include <string>

#include "codec/array/array_response.h"
#include "codec/base/error.h"
#include "codec/dsp/fft.h"
#include "decoder/render/bed_fit.h"

namespace bearing {
namespace {

using Eigen::MatrixXcf;
using AboveAliasing = PressureMatching::AboveAliasing;

constexpr Framing kFraming = Framing::standard();
constexpr int kAzimuths = 120;
constexpr int kControlPoints = 150;

// Both relative to the mean of the diagonal that they are added to.
constexpr float kDriveRegularisation = 3e-3f;
constexpr float kModelRegularisation = 1e-4f;

// A room changes much within one bin, so a bin's gains are the best for all of these steps.
constexpr int kStepsPerBin = 8;

// Higher up, what a small array measures says nothing of the zone around it.
constexpr float kMeasuredLimitHz = 2000;

float wavenumber(float hz) { return 2 * kPi * hz / kSpeedOfSound; }

// The solution of (gram + regularisation) x = right.
MatrixXcf solve(MatrixXcf gram, const MatrixXcf& right, float regularisation) {
  gram.diagonal().array() += regularisation * gram.diagonal().real().mean() + 1e-20f;
  return gram.llt().solve(right);
}

MatrixXcf product(const MatrixXcf& a, const MatrixXcf& b) { return a * b; }

std::vector<Vec3> azimuths() {
  std::vector<Vec3> directions(kAzimuths);
  for (int i = 0; i < kAzimuths; ++i) {
    directions[i] = direction_from(static_cast<float>(i) * 360 / kAzimuths, 0);
  }
  return directions;
}

float aliasing_hz_of(const Layout& layout) {
  std::vector<float> gaps_m;
  for (const Loudspeaker& a : layout.loudspeakers) {
    float& gap_m = gaps_m.emplace_back(2 * kMaxLoudspeakerDistanceM);
    for (const Loudspeaker& b : layout.loudspeakers) {
      if (&a == &b) continue;
      gap_m = std::min(gap_m, length(a.distance_m * a.direction - b.distance_m * b.direction));
      if (a.channel == b.channel || gap_m < 1e-3f) {
        throw_error("pressure matching needs a channel and a place for each loudspeaker");
      }
    }
  }
  std::ranges::sort(gaps_m);
  return kSpeedOfSound / (2 * gaps_m[gaps_m.size() / 2]);
}

// Pressures at the control points, a row for each. Time counts from when the farthest
// loudspeaker's sound reaches the centre, and that sound has unit pressure there.
class Zone {
 public:
  Zone(const Layout& layout, const Output& panner, float radius_m)
      : layout_(layout), panner_(panner) {
    for (const Loudspeaker& speaker : layout.loudspeakers) {
      if (!(radius_m > 0 && radius_m < speaker.distance_m)) {
        throw_error("the zone of pressure matching must lie inside the loudspeakers");
      }
    }
    for (int i = 0; i < kControlPoints; ++i) {  // a sunflower's spiral
      const auto at = static_cast<float>(i);
      points_.push_back(radius_m * std::sqrt((at + 0.5f) / kControlPoints) *
                        direction_from(137.508f * at, 0));
    }
  }

  // A column for each azimuth.
  [[nodiscard]] MatrixXcf plane_waves(float hz) const {
    MatrixXcf pressures(kControlPoints, kAzimuths);
    for (int i = 0; i < kControlPoints; ++i) {
      for (int wave = 0; wave < kAzimuths; ++wave) {
        pressures(i, wave) = std::polar(1.0f, wavenumber(hz) * dot(azimuths_[wave], points_[i]));
      }
    }
    return pressures;
  }

  // A column for each loudspeaker.
  [[nodiscard]] MatrixXcf free_field(float hz) const {
    const float farthest_m = layout_.farthest_m();
    MatrixXcf pressures(kControlPoints, layout_.loudspeakers.size());
    for (int column = 0; column < pressures.cols(); ++column) {
      const Loudspeaker& speaker = layout_.loudspeakers[column];
      const float wait_m =
          static_cast<float>(panner_.delay_samples(speaker.channel)) * kSpeedOfSound / kSampleRate;
      for (int i = 0; i < kControlPoints; ++i) {
        const float path_m = length(speaker.distance_m * speaker.direction - points_[i]);
        pressures(i, column) =
            std::polar(farthest_m / path_m, wavenumber(hz) * (farthest_m - path_m - wait_m));
      }
    }
    return pressures;
  }

 private:
  const Layout& layout_;
  const Output& panner_;
  std::vector<Vec3> points_;
  std::vector<Vec3> azimuths_ = azimuths();
};

// The frame at which the direct sound reaches the average capsule.
float arrival_frame(std::span<const float> samples, int capsules) {
  float sum = 0;
  for (int capsule = 0; capsule < capsules; ++capsule) {
    float peak = 0;
    for (std::size_t i = capsule; i < samples.size(); i += capsules) {
      peak = std::max(peak, std::abs(samples[i]));
    }
    int frame = 0;
    while (std::abs(samples[frame * capsules + capsule]) < 0.7f * peak) ++frame;
    sum += static_cast<float>(frame);
  }
  return sum / static_cast<float>(capsules);
}

// The room's responses as horizontal plane waves, on the clock and at the level of the Zone.
class MeasuredRoom {
 public:
  MeasuredRoom(const RoomResponses& room, const Layout& layout, const Output& panner)
      : model_(room.array, azimuths()), capsules_(room.array.channels()) {
    const int speakers = static_cast<int>(layout.loudspeakers.size());
    if (std::ssize(room.samples) != speakers) {
      throw_error("there are room responses for " + std::to_string(room.samples.size()) +
                  " loudspeakers, but the layout has " + std::to_string(speakers));
    }
    std::vector<int> delays;
    float arrival = 0;
    for (int i = 0; i < speakers; ++i) {
      if (std::ssize(room.samples[i]) < capsules_) throw_error("a room response is empty");
      delays.push_back(panner.delay_samples(layout.loudspeakers[i].channel));
      arrival += arrival_frame(room.samples[i], capsules_) + static_cast<float>(delays[i]);
    }
    const auto common = static_cast<int>(std::lround(arrival / static_cast<float>(speakers)));
    spectra_.assign(kSteps, MatrixXcf(capsules_, speakers));
    for (int i = 0; i < speakers; ++i) transform(room.samples[i], i, delays[i] - common);

    float power = 0, wanted = 0;
    for (const MatrixXcf& spectrum : spectra_) power += spectrum.squaredNorm();
    for (const Loudspeaker& speaker : layout.loudspeakers) {
      wanted += std::pow(layout.farthest_m() / speaker.distance_m, 2.0f);
    }
    if (!(power > 0)) throw_error("the room responses are silent");
    gain_ = std::sqrt(wanted * static_cast<float>(kSteps * capsules_) / power);
  }

  static float step_hz(int step) { return kFraming.bin_hz(step) / kStepsPerBin; }

  // Azimuth by loudspeaker: the paper's equation 10.
  MatrixXcf plane_wave_amplitudes(int step) {
    const MatrixXcf steering =
        Eigen::Map<const MatrixXcf>(model_.at(step_hz(step)).data(), capsules_, kAzimuths);
    const MatrixXcf adjoint = steering.adjoint();
    return gain_ * product(adjoint,
                           solve(product(steering, adjoint), spectra_[step], kModelRegularisation));
  }

 private:
  static constexpr int kSize = 2 * kFraming.hop * kStepsPerBin;
  static constexpr int kSteps =
      static_cast<int>(kMeasuredLimitHz) * kSize / kSampleRate + kStepsPerBin;

  // Folding a long response onto the transform's length leaves its spectrum at the steps as it is.
  void transform(std::span<const float> samples, int speaker, int delay) {
    RealFft fft(kSize);
    std::vector<Complex> bins(kSize / 2 + 1);
    for (int capsule = 0; capsule < capsules_; ++capsule) {
      std::vector<float> folded(kSize);
      for (int frame = 0; frame < std::ssize(samples) / capsules_; ++frame) {
        folded[(frame + delay % kSize + kSize) % kSize] += samples[frame * capsules_ + capsule];
      }
      fft.forward(folded, bins);
      for (int step = 0; step < kSteps; ++step) spectra_[step](capsule, speaker) = bins[step];
    }
  }

  ArrayResponse model_;
  int capsules_;
  float gain_ = 1;
  std::vector<MatrixXcf> spectra_;  // capsule by loudspeaker, for each step
};

// The normal equations of the match: gram times the gains is `right`, for each azimuth.
struct Equations {
  MatrixXcf gram, right;

  explicit Equations(int speakers)
      : gram(MatrixXcf::Zero(speakers, speakers)), right(MatrixXcf::Zero(speakers, kAzimuths)) {}

  void add(const MatrixXcf& played, const MatrixXcf& wanted) {
    const MatrixXcf adjoint = played.adjoint();
    gram += product(adjoint, played);
    right += product(adjoint, wanted);
  }
};

Equations equations_of(int bin, int speakers, const Zone& zone, std::optional<MeasuredRoom>& room) {
  Equations equations(speakers);
  const float hz = kFraming.bin_hz(bin);
  if (!room || bin == 0 || hz > kMeasuredLimitHz) {
    equations.add(zone.free_field(hz), zone.plane_waves(hz));
    return equations;
  }
  for (int offset = -kStepsPerBin / 2; offset <= kStepsPerBin / 2; ++offset) {
    const int step = bin * kStepsPerBin + offset;
    const MatrixXcf waves = zone.plane_waves(MeasuredRoom::step_hz(step));
    equations.add(product(waves, room->plane_wave_amplitudes(step)), waves);
  }
  return equations;
}

}  // namespace

PressureMatchingOutput::PressureMatchingOutput(const Layout& layout,
                                               const PressureMatching& settings)
    : panner_(layout), aliasing_hz_(aliasing_hz_of(layout)), table_bins_(kFraming.bins()) {
  // A bin hears its neighbours too, so the match goes two beyond the last that it is for.
  const int matched_bins =
      std::min(static_cast<int>(aliasing_hz_ / kFraming.bin_hz(1)) + 3, table_bins_);
  if (settings.above_aliasing == AboveAliasing::panning) table_bins_ = matched_bins;
  table_.resize(static_cast<std::size_t>(table_bins_) * kAzimuths * panner_.channels());

  const Zone zone(layout, panner_, settings.zone_radius_m);
  std::optional<MeasuredRoom> room;
  if (settings.room) room.emplace(*settings.room, layout, panner_);

  const int speakers = static_cast<int>(layout.loudspeakers.size());
  for (int bin = 0; bin < table_bins_; ++bin) {
    const auto [gram, right] = equations_of(bin, speakers, zone, room);
    const bool aliased = bin >= matched_bins;
    MatrixXcf gains = aliased && settings.above_aliasing == AboveAliasing::delay_and_sum
                          ? right
                          : solve(gram, right, kDriveRegularisation);
    // Least squares turns down what it cannot match, which would dull the sound.
    if (aliased) gains.colwise().normalize();
    for (int azimuth = 0; azimuth < kAzimuths; ++azimuth) {
      for (int i = 0; i < speakers; ++i) {
        table_[(bin * kAzimuths + azimuth) * panner_.channels() + layout.loudspeakers[i].channel] =
            gains(i, azimuth);
      }
    }
  }
}

void PressureMatchingOutput::respond(Vec3 direction, Framing framing, BinRange bins,
                                     std::span<Complex> response) const noexcept {
  panner_.respond(direction_from(azimuth_deg(direction), 0), framing, bins, response);

  const float at = (azimuth_deg(direction) + 360) * kAzimuths / 360;
  const int before = static_cast<int>(at);
  const float past = at - static_cast<float>(before);
  const int stride = kFraming.hop / framing.hop;
  for (int bin = bins.first; bin < bins.last && bin * stride < table_bins_; ++bin) {
    const Complex* a = &table_[(bin * stride * kAzimuths + before % kAzimuths) * channels()];
    const Complex* b = &table_[(bin * stride * kAzimuths + (before + 1) % kAzimuths) * channels()];
    for (int i = 0; i < channels(); ++i) {
      response[(bin - bins.first) * channels() + i] = (1 - past) * a[i] + past * b[i];
    }
  }
}

Mixer PressureMatchingOutput::bed_mixer(int order, Framing framing) const {
  return fit_bed_on_ring(*this, order, framing);
}

}  // namespace bearing
