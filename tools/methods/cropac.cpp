#include "tools/methods/cropac.h"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

#include "decoder/render/bed_fit.h"

namespace bearing {
namespace {

// Of the covariances, from one hop to the next: a time constant of three hops.
constexpr float kMemory = 0.7f;

// Bins share a mixing matrix over this share of their frequency, a little under an ERB.
constexpr float kGroupShare = 0.08f;

constexpr float kMixingFloor = 0.1f;

constexpr int kEars = HrirSet::kEars;
constexpr int kHarmonics = harmonic_count(1);
constexpr float kSqrt3 = std::numbers::sqrt3_v<float>;

// One bin of a first-order scene. For a plane wave, the velocity is the pressure times its
// direction.
struct Field {
  Complex pressure;
  Vec3 velocity_real, velocity_imag;

  Field(const Spectrum& scene, int bin) : pressure(scene.at(bin, 0)) {
    const std::span real = scene.real(bin), imag = scene.imag(bin);
    velocity_real = (1 / kSqrt3) * Vec3{real[3], real[1], real[2]};
    velocity_imag = (1 / kSqrt3) * Vec3{imag[3], imag[1], imag[2]};
  }

  [[nodiscard]] Complex dipole(Vec3 direction) const noexcept {
    return {dot(velocity_real, direction), dot(velocity_imag, direction)};
  }

  [[nodiscard]] Complex hypercardioid(Vec3 direction) const noexcept {
    return 0.25f * pressure + 0.75f * dipole(direction);
  }

  // Where the hypercardioid has most power. That power is convex in the direction, so each step
  // along its gradient gains, and no grid has to be searched.
  [[nodiscard]] Vec3 loudest_direction() const noexcept {
    Vec3 direction;
    for (int step = 0; step < 4; ++step) {
      const Complex beam = hypercardioid(direction);
      direction = normalized(beam.real() * velocity_real + beam.imag() * velocity_imag);
    }
    return direction;
  }

  // The paper's equations 3 and 4: 1 for a plane wave from `direction`, and less for all else.
  [[nodiscard]] float post_filter(Vec3 direction) const noexcept {
    const float energy =
        std::norm(pressure) + dot(velocity_real, velocity_real) + dot(velocity_imag, velocity_imag);
    const float cross = 2 * (std::conj(pressure) * dipole(direction)).real();
    return cross > 0 ? cross / energy : 0;
  }
};

void add_outer_product(std::span<const Complex, kEars> x, std::span<Complex> covariance) noexcept {
  for (int i = 0; i < kEars * kEars; ++i) {
    covariance[i] += x[i / kEars] * std::conj(x[i % kEars]);
  }
}

}  // namespace

CropacRenderer::CropacRenderer(const StreamConfig& config,
                               std::shared_ptr<const BinauralOutput> output, bool diffuse_coherence)
    : config_(config),
      output_(std::move(output)),
      transform_(config.scene.order),
      turned_(config.framing.bins(), config.scene.harmonics()),
      rest_(config.framing.bins(), kHarmonics),
      linear_(config.framing.bins(), kEars),
      direct_(linear_),
      ambient_(linear_),
      solver_(kEars, kMixingFloor),
      decorrelators_{Decorrelator(config), Decorrelator(config)},
      copies_{turned_, turned_} {
  const float magnitude_above_hz = BinauralOutput::phase_limit_hz(1);
  linear_decoder_ = fit_bed(*output_, 1, config.framing, {magnitude_above_hz, 0});
  ambient_decoder_ = diffuse_coherence
                         ? fit_bed(*output_, 1, config.framing, {magnitude_above_hz, 1})
                         : linear_decoder_;
  for (int band = 0; band < kBands; ++band) {
    const BinRange bins = config.framing.band(band);
    const int width = std::max(1, static_cast<int>(kGroupShare * static_cast<float>(bins.first)));
    for (int first = bins.first; first < bins.last; first += width) {
      groups_.push_back({band, {first, std::min(first + width, bins.last)}});
    }
  }
}

void CropacRenderer::set_listener(const Pose& pose, const Edit& edit) noexcept {
  transform_.set(pose, edit);
  edit_ = edit;
}

void CropacRenderer::render(const SceneFrame& frame, Spectrum& out) noexcept {
  const Spectrum& scene = transform_.apply(frame.bed, audible_bins(config_.framing), turned_);
  linear_.clear();
  ambient_.clear();
  for (Decorrelator& decorrelator : decorrelators_) decorrelator.advance();
  for (int band = 0; band < kBands; ++band) {
    split(scene, band);
    linear_decoder_.mix_add(band, kHarmonics, scene, linear_);
    ambient_decoder_.mix_add(band, kHarmonics, rest_, ambient_);
    for (int ear = 0; ear < kEars; ++ear) {
      decorrelators_[ear].push(band, linear_, ear);
      decorrelators_[ear].spread(band, 1, copies_[ear]);
    }
  }
  out.clear();
  for (Group& group : groups_) mix(group, frame.transport, out);
}

// Fills a band of direct_ and rest_.
void CropacRenderer::split(const Spectrum& scene, int band) noexcept {
  const BinRange bins = config_.framing.band(band);
  for (int bin = bins.first; bin < bins.last; ++bin) {
    const Field field(scene, bin);
    const Vec3 direction = field.loudest_direction();
    const Complex source = field.post_filter(direction) * field.hypercardioid(direction);

    Ears response;
    output_->respond(direction, config_.framing, {bin, bin + 1}, response);
    for (int ear = 0; ear < kEars; ++ear) direct_.set(bin, ear, response[ear] * source);

    std::array<float, kHarmonics> harmonics;
    evaluate_harmonics(1, direction, harmonics);
    for (int acn = 0; acn < kHarmonics; ++acn) {
      rest_.set(bin, acn, scene.at(bin, acn) - harmonics[acn] * source);
    }
  }
}

void CropacRenderer::mix(Group& group, const Spectrum& transport, Spectrum& out) noexcept {
  for (Complex& value : group.linear) value *= kMemory;
  for (Complex& value : group.wanted) value *= kMemory;
  for (int bin = group.bins.first; bin < group.bins.last; ++bin) {
    Ears wanted;
    for (int ear = 0; ear < kEars; ++ear) {
      wanted[ear] = edit_.direct_gain(group.band) * direct_.at(bin, ear) +
                    edit_.ambient_gain(group.band) * ambient_.at(bin, ear);
    }
    add_outer_product(wanted, group.wanted);
    add_outer_product(Ears{linear_.at(bin, 0), linear_.at(bin, 1)}, group.linear);
  }

  solver_.solve(group.linear, group.wanted);
  for (int bin = group.bins.first; bin < group.bins.last; ++bin) {
    for (int to = 0; to < kEars; ++to) {
      Complex sum;
      for (int from = 0; from < kEars; ++from) {
        // Each ear takes another of the copies, so that the two are incoherent.
        sum += solver_.mix()[to * kEars + from] * linear_.at(bin, from) +
               solver_.residual()[to * kEars + from] * copies_[from].at(bin, from);
      }
      if (config_.scene.head_locked) sum += transport.at(bin, config_.slots + to);
      out.set(bin, to, edit_.gain * sum);
    }
  }
}

void CropacRenderer::reset() noexcept {
  for (Group& group : groups_) group.linear = group.wanted = {};
  for (Decorrelator& decorrelator : decorrelators_) decorrelator.reset();
}

}  // namespace bearing
