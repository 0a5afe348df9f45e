#include "codec/format/beams.h"

#include <cmath>

#include "codec/dsp/kernels.h"
#include "codec/dsp/vectors.h"
#include "codec/format/grid.h"
#include "codec/format/least_squares.h"

namespace bearing {
namespace {

// Degree n counts for half at the frequency kTaperStepHz * taper * (n - 1), and falls steeply
// below.
constexpr float kTaperStepHz = 250;

// Each step of flatness halves the weight of a harmonic this many times. Those that vanish on the
// horizon, the odd ones, reach an upright head mostly through the pinnae, which act from kPinnaHz.
constexpr float kHeightEven = 0.25f;
constexpr float kHeightOddLow = 1;
constexpr float kHeightOddHigh = 0.5f;
constexpr float kPinnaHz = 4000;

constexpr float kLeastWeight = 0.0009765625f;  // 1 / 1024, which bounds what divides by a weight

constexpr float kAmbienceStepDb = 2;
constexpr int kUnityAmbience = 13;  // the level at which each copy is as loud as the residual

// By directness: the power of the ambience in a source's beam, over that of the source.
constexpr float kRidge1 = 1;
constexpr float kRidge2 = 0.2f;
constexpr float kRidge3 = 0.01f;

}  // namespace

float harmonic_weight(const StreamConfig& config, int band, int acn) noexcept {
  if (!config.scene.has(acn)) return 0;
  const int degree = harmonic_degree(acn);
  const int index = std::abs(harmonic_index(acn));

  const float centre_hz = band_centre_hz(band);
  const float ratio =
      kTaperStepHz * static_cast<float>(config.taper * std::max(degree - 1, 0)) / centre_hz;

  float height = index == degree ? 0 : kHeightEven;
  if ((degree + index) % 2 == 1) height = centre_hz < kPinnaHz ? kHeightOddLow : kHeightOddHigh;

  const float weight = std::exp2(-height * static_cast<float>(config.flatness)) /
                       (1 + ratio * ratio * ratio * ratio);
  return std::max(weight, kLeastWeight);
}

void set_root_weights(const StreamConfig& config, bool inverse, Matrix& weights) {
  weights.reshape(kBands, config.scene.harmonics());
  for (int band = 0; band < kBands; ++band) {
    for (int acn = 0; acn < weights.columns(); ++acn) {
      const float root = std::sqrt(harmonic_weight(config, band, acn));
      weights[band][acn] = inverse && root > 0 ? 1 / root : root;
    }
  }
}

Matrix root_weights(const StreamConfig& config, bool inverse) {
  Matrix weights;
  set_root_weights(config, inverse, weights);
  return weights;
}

float ambience_power(int level) noexcept {
  if (level == 0) return 0;
  return std::pow(10.0f, kAmbienceStepDb * static_cast<float>(level - kUnityAmbience) / 10);
}

float ambience_level(float power) noexcept {
  return kUnityAmbience + 10 * std::log10(power + 1e-12f) / kAmbienceStepDb;
}

float orthonormalize(Rows rows, int row, Rows twin) noexcept {
  for (int before = 0; before < row; ++before) {
    const float overlap = row_dot(rows[row], rows[before]);
    row_add(-overlap, rows[before], rows[row]);
    if (twin.rows > 0) row_add(-overlap, twin[before], twin[row]);
  }
  const float left = std::sqrt(row_dot(rows[row], rows[row]));
  const float gain = left < kShortestRow ? 0 : 1 / left;
  row_scale(gain, rows[row]);
  if (twin.rows > 0) row_scale(gain, twin[row]);
  return left;
}

BandMatrices::BandMatrices(const StreamConfig& config, int band) : band_(band) {
  configure(config);
}

void BandMatrices::configure(const StreamConfig& config) {
  const int harmonics = config.scene.harmonics();
  order_ = config.scene.order;
  for (int acn = 0; acn < harmonics; ++acn) {
    weights_[acn] = std::sqrt(harmonic_weight(config, band_, acn));
  }
  for (Matrix* matrix : {&steering_, &weighted_, &beams_, &basis_, &waves_, &to_bed_}) {
    matrix->reshape(config.slots, harmonics);
  }
  for (Matrix* matrix :
       {&from_beams_, &to_basis_, &pickup_, &estimator_, &to_sources_, &unexplained_}) {
    matrix->reshape(config.slots, config.slots);
  }
  basis_transposed_.reshape(harmonics, config.slots);
  missing_.reshape(harmonics, harmonics);
  slots_ = {};
  source_count_ = 0;
  build_missing();
}

void BandMatrices::update(const SlotList& slots) noexcept {
  if (slots == slots_) return;
  const int shared = std::min(slots.count, slots_.count);
  int first_changed = 0;
  while (first_changed < shared && slots[first_changed].beam == slots_[first_changed].beam) {
    ++first_changed;
  }
  const bool same_beams = first_changed == std::max(slots.count, slots_.count);
  slots_ = slots;
  for (int slot = first_changed; slot < slots.count; ++slot) build_beam(slot);
  if (!same_beams) build_missing();
  build_sources();
  build_bed();
}

// Beams are orthogonal under the weights. So a plane wave stays out of the slots after its own, and
// coding noise is heard no louder than it is.
void BandMatrices::build_beam(int slot) noexcept {
  const std::span<float> steering = steering_[slot];
  const std::span<float> weighted = weighted_[slot];
  const std::span<float> beam = beams_[slot];
  if (const int index = slots_[slot].beam; is_direction(index)) {
    evaluate_harmonics(order_, grid_direction(index), steering);
  } else {
    std::ranges::fill(steering, 0.0f);
    if (index != kNoBeam) steering[index] = 1;
  }
  for (std::size_t acn = 0; acn < beam.size(); ++acn) {
    if (weights_[acn] == 0) steering[acn] = 0;
    weighted[acn] = weights_[acn] * steering[acn];
  }
  row_normalize(weighted);
  orthonormalize(weighted_.all(), slot);

  for (std::size_t acn = 0; acn < beam.size(); ++acn) beam[acn] = weights_[acn] * weighted[acn];
  row_normalize(beam);

  std::ranges::copy(beam, basis_[slot].begin());
  std::ranges::fill(from_beams_[slot], 0.0f);
  from_beams_[slot][slot] = 1;
  orthonormalize(basis_.all(), slot, from_beams_.all());
}

void BandMatrices::build_missing() noexcept {
  transpose(basis(), basis_transposed_.all());
  transpose(from_beams_.slice(0, slots_.count), to_basis_.all());
  multiply(basis_transposed_.all(), basis(), missing_.all());
  for (int acn = 0; acn < missing_.rows(); ++acn) {
    row_scale(-1, missing_[acn]);
    if (weights_[acn] > 0) missing_[acn][acn] += 1;
  }
}

// The Wiener estimate of plane waves in a diffuse field, which is white along the basis.
void BandMatrices::build_sources() noexcept {
  const std::array<float, kMaxDirectness + 1> ridge_of = {0, kRidge1, kRidge2, kRidge3};
  std::array<float, kMaxSlots> ridge{};
  source_count_ = 0;
  for (int slot = 0; slot < slots_.count; ++slot) {
    if (slots_[slot].directness == 0) continue;
    std::ranges::copy(steering_[slot], waves_[source_count_].begin());
    ridge[source_count_] = ridge_of[slots_[slot].directness];
    source_slots_[source_count_++] = slot;
  }
  const Rows pickup = pickup_.slice(0, source_count_);
  const Rows estimator = estimator_.slice(0, slots_.count);
  multiply(waves(), basis_transposed_.all(), pickup);
  least_squares(pickup, ridge, estimator);
  multiply(to_basis_.slice(0, slots_.count), estimator, to_sources_.slice(0, slots_.count));
}

// The bed is what the sources leave unexplained, spread back along the basis.
void BandMatrices::build_bed() noexcept {
  const Rows unexplained = unexplained_.slice(0, slots_.count);
  multiply(to_sources(), pickup_.slice(0, source_count_), unexplained);
  for (int slot = 0; slot < slots_.count; ++slot) {
    row_scale(-1, unexplained[slot]);
    row_add(1, to_basis_[slot], unexplained[slot]);
  }
  multiply(unexplained, basis(), to_bed_.slice(0, slots_.count));
}

}  // namespace bearing
