#include "encoder/search/band_encoder.h"

#include <algorithm>
#include <cmath>

#include "codec/dsp/kernels.h"
#include "codec/dsp/vectors.h"
#include "codec/format/grid.h"
#include "encoder/search/held_level.h"

namespace bearing {
namespace {

constexpr float kMostMakeUp = 3;  // in power, up or down

constexpr float kNoDimensions = 1e-4f;
constexpr float kTiny = 1e-30f;

int directness_for(float snr, const Tuning& tuning) {
  int directness = 0;
  for (float least = tuning.ambient_snr; directness < kMaxDirectness && snr > least;
       least *= tuning.snr_step) {
    ++directness;
  }
  return directness;
}

}  // namespace

BandEncoder::BandEncoder(const StreamConfig& config, const Tuning& tuning, int band)
    : tuning_(tuning), band_(band), bins_(config.framing.band(band)), matrices_(config, band) {
  const int harmonics = config.scene.harmonics();
  weights_ = row_ = Matrix(1, harmonics);
  for (int acn = 0; acn < harmonics; ++acn) weights_[0][acn] = harmonic_weight(config, band, acn);
  covariance_ = error_ = error_images_ = lost_ = Matrix(harmonics, harmonics);
  downmix_ = source_beams_ = Matrix(harmonics, config.slots);
  upmix_ = images_ = Matrix(config.slots, harmonics);
  slot_covariance_ = source_images_ = Matrix(config.slots, config.slots);
  source_sums_ = Matrix(2, config.slots);
  to_slots_ = Matrix(harmonics, config.channels());
}

void BandEncoder::observe(std::span<const Spectrum> scene) noexcept {
  covariance_.clear();
  for (const Spectrum& spectrum : scene) {
    correlate_add(spectrum.rows(bins_), spectrum.rows(bins_), covariance_.all());
  }
  energy_ = 0;
  for (int acn = 0; acn < covariance_.rows(); ++acn) {
    energy_ += weights_[0][acn] * covariance_[acn][acn];
  }
}

SlotList BandEncoder::with_directness(SlotList slots, const SlotList& last) noexcept {
  // Separate every direction, and see what each is left with.
  for (int slot = 0; slot < slots.count; ++slot) {
    slots[slot].directness = is_direction(slots[slot].beam) ? kMaxDirectness : 0;
  }
  set_slots(slots);
  if (matrices_.source_count() == 0) return slots;
  measure_slots();

  // No slot can hold less than the ambience, and neither can what they all miss.
  const Loss loss = measure_loss();
  float ambient_power = loss.dimensions > kNoDimensions ? loss.energy / loss.dimensions : 1 / kTiny;
  for (int slot = 0; slot < slots_.count; ++slot) {
    ambient_power = std::min(ambient_power, slot_covariance_[slot][slot]);
  }

  const ConstRows to_sources = matrices_.to_sources();
  const Rows images = source_images_.slice(0, slots_.count);
  multiply(slot_covariance_.slice(0, slots_.count), to_sources, images);
  multiply(downmix_.all(), to_sources, source_beams_.all());
  source_sums_.clear();
  column_products_add(to_sources, images, source_sums_.slice(0, 1));
  column_products_add(source_beams_.all(), source_beams_.all(), source_sums_.slice(1, 1));

  for (int source = 0; source < matrices_.source_count(); ++source) {
    const float snr = source_snr(source, ambient_power);
    const int slot = matrices_.source_slot(source);
    const bool held = slot < last.count && last[slot].beam == slots[slot].beam;
    const float margin = 1 + (held ? tuning_.snr_hold : 0);
    slots[slot].directness =
        std::clamp(last[slot].directness, directness_for(snr / margin, tuning_),
                   directness_for(snr * margin, tuning_));
  }
  return slots;
}

float BandEncoder::source_snr(int source, float ambient_power) noexcept {
  const float power = source_sums_[0][source];
  const float ambient_gain = source_sums_[1][source];
  float pickup = 0;
  for (int slot = 0; slot < slots_.count; ++slot) {
    const float overlap = row_dot(matrices_.basis()[slot], matrices_.waves()[source]);
    pickup += overlap * overlap;
  }
  return pickup *
         std::max(power / std::max(ambient_power, 1e-6f * power + kTiny) - ambient_gain, 0.0f);
}

BandBalance BandEncoder::balance(const DistortionModel& model, const SlotValues& layers,
                                 bool isotropic) noexcept {
  if (slots_.count == 0) return {};
  measure_slots();
  const Loss loss = measure_loss();
  float energy = energy_ + kTiny;
  for (const float part : layers) energy += part;

  BandBalance balance = {{slots_.count}};
  BandLoad& load = balance.load;
  SlotValues kept{};
  multiply(slot_covariance_.slice(0, slots_.count), upmix_.slice(0, slots_.count),
           images_.slice(0, slots_.count));
  for (int slot = 0; slot < slots_.count; ++slot) {
    kept[slot] = weighted_dot(upmix_[slot], images_[slot]) + layers[slot];
    const float of_beam = std::max(slot_covariance_[slot][slot], 0.0f) + kTiny;
    const float heard = of_beam * weighted_dot(upmix_[slot], upmix_[slot]) + layers[slot];
    load.shares[slot] = heard / energy;
    load.directness[slot] = static_cast<float>(slots_[slot].directness) / kMaxDirectness;
  }

  // Decorrelated copies of the residual stand in well for a diffuse and steady loss, and badly for
  // a tone, a reflection or an attack. Of those, the slots make up more.
  const Sensitivity sensitivity = model.of_band(band_);
  float fill = 0;
  if (loss.dimensions > kNoDimensions) {
    lost_.clear();
    correlate_add(error_.all(), error_images_.all(), lost_.all());
    load.lost = loss.energy / energy;
    load.lost_purity = purity(lost_.all(), loss.energy);
    // Even a diffuse field seems a little pure in so few samples.
    const float diffuse_purity = purity(matrices_.missing(), loss.dimensions) +
                                 1 / static_cast<float>(kHopsPerBlock * bins_.size());
    const float diffuseness = std::min(diffuse_purity / (load.lost_purity + kTiny), 1.0f);
    fill = isotropic ? 1
                     : std::lerp(tuning_.least_fill, 1.0f,
                                 std::pow(diffuseness, tuning_.diffuseness_power));
    fill /= 1 + tuning_.tonal_fill * sensitivity.exposure +
            tuning_.attack_fill * model.texture().attack[band_] +
            tuning_.rise_fill * model.texture().rise[band_];
    balance.fill_power = fill * loss.energy / loss.dimensions;
  }

  // Where noise is plain to hear, a slot that Opus codes worse than the first is turned down.
  const BandModel& fates = model.band(band_);
  const Damage slopes = sensitivity.slopes(load.damage(fates));
  const float trim = tuning_.trim * slopes.noise / (slopes.cues + kTiny);
  float sum = kTiny;
  for (int slot = 0; slot < slots_.count; ++slot) {
    const float gain = (1 + trim * fates.noise(0)) / (1 + trim * fates.noise(slot));
    balance.gains[slot] = std::clamp(gain, 1 / kMostMakeUp, 1.0f);
    sum += balance.gains[slot] * balance.gains[slot] * kept[slot];
  }
  const float make_up =
      std::clamp((energy - fill * loss.energy) / sum, 1 / kMostMakeUp, kMostMakeUp);
  for (float& gain : balance.gains) gain *= std::sqrt(make_up);
  return balance;
}

int choose_ambience(float fill_power, float residual_energy, int last_level,
                    const Tuning& tuning) noexcept {
  if (fill_power == 0) return 0;
  const float level = ambience_level(std::min(fill_power / (residual_energy + kTiny), 1e6f));
  return held_level(level, last_level, tuning.ambience_hold, 0, kAmbienceLevels - 1);
}

void BandEncoder::downmix(const SlotValues& gains, std::span<const Spectrum> scene,
                          std::span<Spectrum> slots) noexcept {
  for (int acn = 0; acn < downmix_.rows(); ++acn) {
    for (int slot = 0; slot < downmix_.columns(); ++slot) {
      to_slots_[acn][slot] = gains[slot] * downmix_[acn][slot];
    }
  }
  for (std::size_t hop = 0; hop < scene.size(); ++hop) {
    multiply(scene[hop].rows(bins_), to_slots_.all(), slots[hop].rows(bins_));
  }
}

void BandEncoder::set_slots(const SlotList& slots) noexcept {
  slots_ = slots;
  matrices_.update(slots);
  transpose(matrices_.beams(), downmix_.all());
}

void BandEncoder::measure_slots() noexcept {
  multiply(matrices_.to_sources(), matrices_.waves(), upmix_.slice(0, slots_.count));
  for (int slot = 0; slot < slots_.count; ++slot)
    row_add(1, matrices_.to_bed()[slot], upmix_[slot]);
  multiply(matrices_.beams(), covariance_.all(), images_.slice(0, slots_.count));
  multiply(images_.slice(0, slots_.count), downmix_.all(), slot_covariance_.slice(0, slots_.count));
}

BandEncoder::Loss BandEncoder::measure_loss() noexcept {
  multiply(downmix_.all(), upmix_.slice(0, slots_.count), error_.all());
  for (int acn = 0; acn < error_.rows(); ++acn) error_[acn][acn] -= 1;
  multiply(covariance_.all(), error_.all(), error_images_.all());
  row_.clear();
  column_products_add(error_.all(), error_images_.all(), row_.all());
  Loss loss = {std::max(row_dot(row_[0], weights_[0]), 0.0f), 0};
  for (int acn = 0; acn < error_.rows(); ++acn) {
    loss.dimensions += weights_[0][acn] * matrices_.missing()[acn][acn];
  }
  return loss;
}

// The sum of the squared eigenvalues over the square of their sum, `energy`, under the weights:
// 1 for one signal, and 1 / n for n equal ones.
float BandEncoder::purity(ConstRows covariance, float energy) noexcept {
  float sum = 0;
  for (int acn = 0; acn < covariance.rows; ++acn) {
    row_multiply(covariance[acn], weights_[0], row_[0]);
    row_scale(1 / (energy + kTiny), row_[0]);
    sum += weights_[0][acn] * row_dot(row_[0], covariance[acn]);
  }
  return std::min(sum / (energy + kTiny), 1.0f);
}

float BandEncoder::weighted_dot(std::span<const float> a, std::span<const float> b) noexcept {
  row_multiply(a, b, row_[0]);
  return row_dot(row_[0], weights_[0]);
}

}  // namespace bearing
