#include "codec/beams.h"

#include <cmath>

#include "codec/grid.h"
#include "codec/kernels.h"
#include "codec/least_squares.h"
#include "codec/vectors.h"

namespace bearing {
namespace {

constexpr float kTaperStepHz = 250;
constexpr float kShortestBeam = 1.0f / 64;

constexpr float kAmbienceStepDb = 2;
constexpr int kUnityAmbience = 13;

// By directness: the power of the ambience in a source's beam, over that of the source.
constexpr float kRidge1 = 1;
constexpr float kRidge2 = 0.2f;
constexpr float kRidge3 = 0.01f;

}  // namespace

float taper_weight(const StreamConfig& config, int band, int acn) noexcept {
  if (!config.scene.has(acn)) return 0;
  const float centre_hz = static_cast<float>(kBandEdgesHz[band] + kBandEdgesHz[band + 1]) / 2;
  const int steps = config.taper * std::max(harmonic_degree(acn) - 1, 0);
  const float ratio = kTaperStepHz * static_cast<float>(steps) / centre_hz;
  return 1 / (1 + ratio * ratio * ratio * ratio);
}

float ambience_gain(int level) noexcept {
  if (level == 0) return 0;
  return std::pow(10.0f, kAmbienceStepDb * static_cast<float>(level - kUnityAmbience) / 20);
}

float orthonormalize(Rows rows, int row) noexcept {
  for (int before = 0; before < row; ++before) {
    row_add(-row_dot(rows[row], rows[before]), rows[before], rows[row]);
  }
  const float left = std::sqrt(row_dot(rows[row], rows[row]));
  row_scale(1 / std::max(left, kShortestBeam), rows[row]);
  return left;
}

BandMatrices::BandMatrices(const StreamConfig& config, int band)
    : order_(config.scene.order),
      steering_(config.slots, config.scene.harmonics()),
      beams_(config.slots, config.scene.harmonics()),
      downmix_(config.scene.harmonics(), config.slots),
      missing_(config.scene.harmonics(), config.scene.harmonics()),
      waves_(config.slots, config.scene.harmonics()),
      pickup_(config.slots, config.slots),
      to_sources_(config.slots, config.slots),
      unexplained_(config.slots, config.slots),
      to_bed_(config.slots, config.scene.harmonics()) {
  for (int acn = 0; acn < beams_.columns(); ++acn) taper_[acn] = taper_weight(config, band, acn);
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
  if (!same_beams) {
    build_beams(first_changed);
    build_missing();
  }
  build_sources();
  build_bed();
}

void BandMatrices::build_beams(int first_changed) noexcept {
  const int harmonics = beams_.columns();
  for (int slot = first_changed; slot < slots_.count; ++slot) {
    const std::span<float> steering = steering_[slot];
    const std::span<float> beam = beams_[slot];
    if (const int index = slots_[slot].beam; is_direction(index)) {
      evaluate_harmonics(order_, grid_direction(index), steering);
      for (int acn = 0; acn < harmonics; ++acn) {
        beam[acn] = taper_[acn] * steering[acn];
        if (taper_[acn] == 0) steering[acn] = 0;
      }
      row_scale(1 / std::sqrt(row_dot(beam, beam)), beam);
    } else {
      std::ranges::fill(beam, 0.0f);
      beam[index] = 1;
    }
    orthonormalize(beams_.all(), slot);
  }
  for (int slot = first_changed; slot < downmix_.columns(); ++slot) {
    for (int acn = 0; acn < harmonics; ++acn) {
      downmix_[acn][slot] = slot < slots_.count ? beams_[slot][acn] : 0;
    }
  }
}

void BandMatrices::build_missing() noexcept {
  multiply(downmix(), beams(), missing_.all());
  for (int acn = 0; acn < missing_.rows(); ++acn) {
    row_scale(-1, missing_[acn]);
    if (taper_[acn] > 0) missing_[acn][acn] += 1;
  }
}

// The Wiener estimate of plane waves in a diffuse field.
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
  multiply(waves(), downmix(), pickup_.slice(0, source_count_));
  least_squares(pickup(), ridge, to_sources_.slice(0, slots_.count));
}

// The bed is what the sources leave unexplained in the slots, spread back along the beams.
void BandMatrices::build_bed() noexcept {
  const Rows unexplained = unexplained_.slice(0, slots_.count);
  multiply(to_sources(), pickup(), unexplained);
  for (int slot = 0; slot < slots_.count; ++slot) {
    row_scale(-1, unexplained[slot]);
    unexplained[slot][slot] += 1;
  }
  multiply(unexplained, beams(), to_bed_.slice(0, slots_.count));
}

}  // namespace bearing
