#include "encoder/search/beam_search.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "codec/dsp/kernels.h"
#include "codec/dsp/vectors.h"
#include "codec/format/beams.h"
#include "codec/format/grid.h"

namespace bearing {
namespace {

constexpr float kAimWeight = 0.07f;  // the scores hardly hear it, so it cannot be fitted

// A beam must have this share of its energy outside the earlier ones.
constexpr float kLeastLeft = 0.05f;

// What naming a beam takes. These are round figures, not the code lengths: those are trained on
// what this search chooses.
constexpr int kKeepBits = 1;
constexpr int kCopyBits = 3;
constexpr int kStepBits = 9;
constexpr int kHarmonicBits = 11;
constexpr int kCoarseBits = 12;
constexpr int kFineBits = 17;

constexpr float kInfinity = std::numeric_limits<float>::infinity();

// The search starts from a fixed set of beams, the seeds. For the part of each that the chosen
// beams do not span, it keeps the energy picked up and the squared length.
enum { kSeedEnergy, kSeedLeft };

int beam_in(const SlotList& slots, int slot) { return slot < slots.count ? slots[slot].beam : 0; }

}  // namespace

BeamCosts BeamCosts::of(const DistortionModel& model, int band, const BandLoad& load,
                        float bit_price) noexcept {
  const BandModel& fates = model.band(band);
  const Damage slopes = model.of_band(band).slopes(load.damage(fates));
  const float unit = dot(slopes, fates.lost(1)) + std::numeric_limits<float>::min();
  BeamCosts costs = {
      .bit = std::min(bit_price / model.tuning().beam_blocks / unit, model.tuning().dearest_bit),
      .leak_in_time = dot(slopes, fates.leak_in_time(1)) / unit,
      .leak_at_edge = dot(slopes, fates.leak_at_edge(1)) / unit};
  for (int slot = 0; slot < kMaxSlots; ++slot) {
    // However noisy it is, a slot should not shun the sound.
    const float noise = dot(slopes, fates.carried(slot, 0.5f)) * 2 / unit;
    costs.noise[slot] = noise / (1 + noise);
  }

  // What a slot leaves is not lost while later ones take it, so it has less to gain by a change.
  float rest = load.lost + std::numeric_limits<float>::min(), saved = 0;
  for (int slot = load.count - 1; slot >= 0; --slot) {
    costs.later[slot] = std::min(saved / rest, std::max(1 - 2 * costs.noise[slot], 0.0f));
    saved += load.shares[slot] * (1 - costs.noise[slot]);
    rest += load.shares[slot];
  }
  return costs;
}

BeamSearch::BeamSearch(const StreamConfig& config, const Tuning& tuning, bool all_key)
    : config_(config), tuning_(tuning), all_key_(all_key), dictionary_(config) {
  const int harmonics = config.scene.harmonics();
  const int seeds = static_cast<int>(dictionary_.seeds().size());
  trial_.units = trial_.images = Matrix(config.slots, harmonics);
  below_ = best_ = trial_;
  chosen_.assign(kBands, trial_);
  covariance_ = projector_ = Matrix(harmonics, harmonics);
  seed_images_ = Matrix(harmonics, seeds);
  seed_energies_ = Matrix(1, seeds);
  seed_state_ = probed_ = Matrix(2, seeds);
  probes_ = Matrix(2, harmonics);
  candidate_rows_ = candidate_rests_ = candidate_images_ = Matrix(kMaxCandidates, harmonics);
}

SlotList BeamSearch::choose(int band, ConstRows covariance, int count,
                            const BeamCosts& costs) noexcept {
  band_ = band;
  costs_ = costs;
  set_covariance(covariance);
  if (band > 0) {
    below_ = chosen_[band - 1];
  } else {
    below_.slots = {};
  }
  measure(below_);
  measure(chosen_[band]);

  // Keep the last block's beams, copy those below, start afresh, or keep only the first.
  const SlotList& previous = chosen_[band].slots;
  best_.cost = kInfinity;
  consider(previous.used(), count);
  if (below_.slots != previous) consider(below_.slots.used(), count);
  // Starting afresh takes most of the time, so every other block goes without, if it can.
  Searched& searched = searched_[band];
  if (searched.blocks_ago > 0 || count != searched.count ||
      best_.cost > searched.cost + tuning_.slip_to_search * costs.noise[0]) {
    const int fresh_first = consider({}, count);
    if (previous.count > 1 && fresh_first != previous[0].beam) {
      consider(previous.used().first(1), count);
    }
    searched = {0, count, best_.cost};
  } else {
    ++searched.blocks_ago;
  }
  std::swap(chosen_[band], best_);
  return chosen_[band].slots;
}

SlotList BeamSearch::impose(int band, std::span<const Vec3> sources) noexcept {
  band_ = band;
  begin_choice();
  for (const Vec3 source : sources) {
    if (trial_.slots.count + 1 < config_.slots && append(nearest_beam(source))) {
      trial_.slots[trial_.slots.count - 1].directness = kMaxDirectness;
    }
  }
  for (const int beam : dictionary_.seeds()) {
    if (trial_.slots.count == config_.slots || append(beam)) break;
  }
  return trial_.slots;
}

void BeamSearch::set_covariance(ConstRows covariance) noexcept {
  const std::span<const float> weights = dictionary_.weights(band_);
  float total = plain_trace_ = std::numeric_limits<float>::min();
  plain_ = covariance;
  for (int acn = 0; acn < covariance.rows; ++acn) {
    total += weights[acn] * weights[acn] * covariance[acn][acn];
    plain_trace_ += covariance[acn][acn];
  }
  for (int acn = 0; acn < covariance.rows; ++acn) {
    row_multiply(covariance[acn], weights, covariance_[acn]);
    row_scale(weights[acn] / total, covariance_[acn]);
  }
  seeds_measured_ = false;
}

void BeamSearch::measure(Choice& choice) noexcept {
  const int count = choice.slots.count;
  multiply(choice.units.slice(0, count), covariance_.all(), choice.images.slice(0, count));
  for (int slot = 0; slot < count; ++slot) {
    choice.energies[slot] = row_dot(choice.units[slot], choice.images[slot]);
  }
}

// Completes a list greedily, and keeps it if it is the best so far. Returns its first beam.
int BeamSearch::consider(std::span<const Slot> start, int count) noexcept {
  begin_choice();
  for (int slot = 0; slot < count; ++slot) {
    if (slot < std::ssize(start) && append(start[slot].beam)) continue;
    if (!append(best_beam())) break;
  }
  const int first = beam_in(trial_.slots, 0);
  if (trial_.cost < best_.cost) std::swap(trial_, best_);
  return first;
}

void BeamSearch::begin_choice() noexcept {
  trial_.slots.count = 0;
  trial_.cost = 0;
  seeds_updated_ = -1;
}

bool BeamSearch::append(int beam) noexcept {
  const int slot = trial_.slots.count;
  const std::span<float> unit = trial_.units[slot];
  dictionary_.load(band_, beam, unit);
  const float left = orthonormalize(trial_.units.all(), slot);
  if (left * left < kLeastLeft / 2) return false;

  multiply(trial_.units.slice(slot, 1), covariance_.all(), trial_.images.slice(slot, 1));
  const float energy = row_dot(unit, trial_.images[slot]);
  trial_.cost +=
      change_cost(slot, beam, unit, energy) - (1 - costs_.noise[slot]) * energy - aim(slot, beam);
  // Opus's noise parts slots that are coherent, which blurs a source that they share.
  for (int before = 0; before < slot; ++before) {
    const float shared = row_dot(trial_.units[before], trial_.images[slot]);
    trial_.cost += tuning_.blur * (costs_.noise[slot] + costs_.noise[before]) * shared * shared;
  }
  trial_.energies[slot] = energy;
  trial_.slots[trial_.slots.count++] = {beam, 0};
  return true;
}

// Tracks, for the part of each seed that the trial's beams leave, its length and what it picks
// up. Taking out one more beam changes both by terms of rank one.
void BeamSearch::update_seeds() noexcept {
  const ConstRows seeds = dictionary_.seed_columns(band_);
  const std::span<float> energies = seed_state_[kSeedEnergy];
  const std::span<float> left = seed_state_[kSeedLeft];
  if (seeds_updated_ < 0) {
    if (!std::exchange(seeds_measured_, true)) {
      multiply(covariance_.all(), seeds, seed_images_.all());
      seed_energies_.clear();
      column_products_add(seeds, seed_images_.all(), seed_energies_.all());
    }
    std::ranges::copy(seed_energies_[0], energies.begin());
    std::ranges::fill(left, 1.0f);
    projector_.clear();
    for (int acn = 0; acn < projector_.rows(); ++acn) projector_[acn][acn] = 1;
    seeds_updated_ = 0;
  }
  for (; seeds_updated_ < trial_.slots.count; ++seeds_updated_) {
    const int slot = seeds_updated_;
    const std::span<const float> unit = trial_.units[slot];
    multiply(trial_.images.slice(slot, 1), projector_.all(), probes_.slice(1, 1));
    row_scale(-2, probes_[1]);
    row_add(trial_.energies[slot], unit, probes_[1]);
    std::ranges::copy(unit, probes_[0].begin());
    multiply(probes_.all(), seeds, probed_.all());
    multiply_elements_add(probed_.slice(0, 1), probed_.slice(1, 1),
                          seed_state_.slice(kSeedEnergy, 1));
    row_multiply(probed_[0], probed_[0], probed_[0]);
    row_add(-1, probed_[0], left);
    for (int acn = 0; acn < projector_.rows(); ++acn) row_add(-unit[acn], unit, projector_[acn]);
  }
}

// The neighbours' beams, a step from the last one, the best harmonic, and the strongest direction.
int BeamSearch::best_beam() noexcept {
  update_seeds();
  const int slot = trial_.slots.count;
  const int previous = beam_in(chosen_[band_].slots, slot);
  const int harmonic_seeds = dictionary_.first_direction_seed();
  Pick best = {best_seed(0, harmonic_seeds), -kInfinity};
  propose(best.beam);
  propose(previous);
  propose(beam_in(below_.slots, slot));
  propose(best_seed(harmonic_seeds, seed_state_.columns()));
  propose_around(previous, 1);
  int peak = try_candidates(best);
  for (int reach = kMaxStep; reach > 0 && is_direction(peak); --reach) {
    propose(peak);
    propose_around(peak, reach);
    peak = try_candidates(best);
  }
  return best.beam;
}

int BeamSearch::best_seed(int first, int last) const noexcept {
  const std::span<const float> energies = seed_state_[kSeedEnergy];
  const std::span<const float> left = seed_state_[kSeedLeft];
  int best = first;
  float most = -1;
  for (int seed = first; seed < last; ++seed) {
    if (energies[seed] > most * (left[seed] + tuning_.left_bias) && left[seed] > kLeastLeft) {
      most = energies[seed] / (left[seed] + tuning_.left_bias);
      best = seed;
    }
  }
  return dictionary_.seeds()[best];
}

void BeamSearch::propose(int beam) noexcept {
  dictionary_.load(band_, beam, candidate_rows_[candidate_count_]);
  candidates_[candidate_count_++] = beam;
}

void BeamSearch::propose_around(int beam, int reach) noexcept {
  if (!is_direction(beam)) return;
  const int most_rings = config_.scene.full_order == 0 ? 0 : reach;
  for (int rings = -most_rings; rings <= most_rings; rings += reach) {
    for (int points = -reach; points <= reach; points += reach) {
      if (rings == 0 && points == 0) continue;
      if (const auto next = step_beam(beam, {rings, points})) propose(*next);
    }
  }
}

// Improves `best` from the proposals, and returns the direction among them that picks up most.
int BeamSearch::try_candidates(Pick& best) noexcept {
  const int slot = trial_.slots.count;
  const int count = std::exchange(candidate_count_, 0);
  const Rows rests = candidate_rests_.slice(0, count);
  const Rows images = candidate_images_.slice(0, count);
  multiply(candidate_rows_.slice(0, count), projector_.all(), rests);
  multiply(rests, covariance_.all(), images);

  Pick peak = {0, -kInfinity};
  for (int i = 0; i < count; ++i) {
    const int beam = candidates_[i];
    const float left = row_dot(rests[i], rests[i]);
    if (left < kLeastLeft) continue;
    const float picked_up = row_dot(rests[i], images[i]);
    const float biased = picked_up * (1 + tuning_.left_bias) / (left + tuning_.left_bias);
    const float aimed = aim(slot, beam);
    if (is_direction(beam) && biased + aimed > peak.gain) peak = {beam, biased + aimed};

    float gain = (1 - costs_.noise[slot] - costs_.later[slot]) * biased + aimed;
    const bool is_cheap =
        beam == beam_in(chosen_[band_].slots, slot) || beam == beam_in(below_.slots, slot);
    if (gain - (is_cheap ? 0 : costs_.bit * kStepBits) <= best.gain) continue;
    row_scale(1 / std::sqrt(left), rests[i]);
    gain -= change_cost(slot, beam, rests[i], picked_up / left);
    if (gain > best.gain) best = {beam, gain};
  }
  return peak.beam;
}

// The weights hardly tell one direction from the next in the bass, yet a decoder plays a source as
// a whole plane wave. So the first beam also gains by how nearly the band is that wave.
float BeamSearch::aim(int slot, int beam) noexcept {
  if (slot > 0 || !is_direction(beam)) return 0;
  const ConstRows wave = dictionary_.steering(beam);
  multiply(wave, plain_, probes_.slice(0, 1));
  const auto harmonics = static_cast<float>(config_.scene.present_harmonics());
  return kAimWeight * as_one_wave(row_dot(wave[0], probes_[0]) / harmonics / plain_trace_);
}

float BeamSearch::change_cost(int slot, int beam, std::span<const float> unit,
                              float energy) const noexcept {
  const auto mismatch = [&](const Choice& other) {
    if (slot >= other.slots.count) return 0.0f;
    const float distance = 2 - 2 * row_dot(unit, other.units[slot]);
    const float differs = energy + other.energies[slot] - 2 * row_dot(unit, other.images[slot]);
    return distance * std::max(differs, 0.0f);
  };
  const auto bins = static_cast<float>(config_.framing.band(band_).size());
  return costs_.bit * static_cast<float>(bits(slot, beam)) +
         costs_.leak_in_time * mismatch(chosen_[band_]) +
         costs_.leak_at_edge * mismatch(below_) / bins;
}

int BeamSearch::bits(int slot, int beam) const noexcept {
  const int previous = all_key_ ? 0 : beam_in(chosen_[band_].slots, slot);
  const int below = beam_in(below_.slots, slot);
  if (beam == previous) return kKeepBits;
  if (beam == below) return kCopyBits;
  if (!is_direction(beam)) return kHarmonicBits;
  if (step_between(previous, beam) || step_between(below, beam)) return kStepBits;
  return coarse_index(beam) ? kCoarseBits : kFineBits;
}

}  // namespace bearing
