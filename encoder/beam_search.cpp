#include "encoder/beam_search.h"

#include <cmath>
#include <limits>

#include "codec/beams.h"
#include "codec/grid.h"
#include "codec/kernels.h"
#include "codec/vectors.h"

namespace bearing {
namespace {

constexpr float kTimeLeak = 0.005f;
constexpr float kBandLeak = 0.02f;
constexpr float kMinLeft = 0.05f;
constexpr float kLeftFloor = 0.02f;
constexpr float kCross = 1.5f;
constexpr int kUseBelow = 1;
constexpr int kUseFresh = 1;
constexpr int kUseArranged = 1;
constexpr int kPasses = 1;
constexpr int kRefine = 2;
constexpr float kInfinity = std::numeric_limits<float>::infinity();

}  // namespace

BeamSearch::BeamSearch(const StreamConfig& config) : config_(config) {
  const int q = config.scene.harmonics();
  steering_ = Matrix(kBeamCount, q);
  for (int acn = 0; acn < q; ++acn) {
    steering_[acn][acn] = 1;
    if (config.scene.has(acn)) coarse_beams_.push_back(acn);
  }
  for (int beam = kFirstDirection; beam < kBeamCount; ++beam) {
    evaluate_harmonics(config.scene.order, grid_direction(beam), steering_[beam]);
  }
  for (int i = 0; i < kCoarsePoints; ++i) coarse_beams_.push_back(coarse_beam(i));
  const int n = static_cast<int>(coarse_beams_.size());
  none_.basis = none_.through = Matrix(config.slots, q);
  best_ = trial_ = before_ = none_;
  bands_.resize(kBands);
  for (band_ = 0; band_ < kBands; ++band_) {
    Band& band = bands_[band_];
    for (int acn = 0; acn < q; ++acn)
      band.weights.push_back(std::sqrt(taper_weight(config, band_, acn)));
    band.coarse = Matrix(n, q);
    for (int i = 0; i < n; ++i) load(coarse_beams_[i], band.coarse[i]);
    band.last = none_;
  }
  covariance_ = projector_ = Matrix(q, q);
  others_ = Matrix(config.slots, q);
  near_ = Matrix(32, q);
  rest_ = through_ = Matrix(n, q);
}

void BeamSearch::load(int beam, std::span<float> row) const noexcept {
  const auto& weights = bands_[band_].weights;
  const auto in = steering_[beam];
  for (std::size_t i = 0; i < row.size(); ++i) row[i] = weights[i] * in[i];
  row_scale(1 / std::sqrt(row_dot(row, row)), row);
}

int BeamSearch::bits(int slot, int beam) const noexcept {
  const int previous = slot < previous_->slots.count ? previous_->slots[slot].beam : 0;
  const int below = slot < below_->slots.count ? below_->slots[slot].beam : 0;
  if (beam == previous) return 1;
  if (beam == below) return 3;
  if (!is_direction(beam)) return 11;
  if (step_between(previous, beam) || step_between(below, beam)) return 9;
  return coarse_index(beam) ? 12 : 17;
}

float BeamSearch::change_cost(int slot, int beam, std::span<const float> unit,
                              float energy) const noexcept {
  float cost = costs_.bit * static_cast<float>(bits(slot, beam));
  const auto leak = [&](const Choice& other) {
    if (slot >= other.slots.count) return 0.0f;
    const float distance = 2 - 2 * row_dot(unit, other.basis[slot]);
    return distance *
           std::max(0.0f, energy + other.energy[slot] - 2 * row_dot(unit, other.through[slot]));
  };
  const float width = static_cast<float>(config_.framing.band(band_).size());
  return cost + kTimeLeak * leak(*previous_) + kBandLeak / width * leak(*below_);
}

void BeamSearch::evaluate(Choice& choice) noexcept {
  const int count = choice.slots.count;
  choice.cost = 1;
  for (int slot = 0; slot < count; ++slot) {
    load(choice.slots[slot].beam, choice.basis[slot]);
    const float left = orthonormalize(choice.basis.all(), slot);
    if (left * left < kMinLeft) choice.cost += 10;
  }
  multiply(choice.basis.slice(0, count), covariance_.all(), choice.through.slice(0, count));
  for (int slot = 0; slot < count; ++slot) {
    const float energy = choice.energy[slot] = row_dot(choice.basis[slot], choice.through[slot]);
    choice.cost += change_cost(slot, choice.slots[slot].beam, choice.basis[slot], energy) -
                   (1 - costs_.noise[slot]) * energy;
    for (int j = 0; j < slot; ++j) {
      const float c = row_dot(choice.basis[j], choice.through[slot]);
      const float n = costs_.noise[slot] + costs_.noise[j];
      choice.cost += kCross * n * c * c;
    }
  }
}

void BeamSearch::consider(const SlotList& slots) noexcept {
  if (best_.cost < kInfinity && slots == best_.slots) return;
  trial_.slots = slots;
  evaluate(trial_);
  if (trial_.cost < best_.cost) std::swap(trial_, best_);
}

void BeamSearch::project_out(const SlotList& slots, int skipped) noexcept {
  int rows = 0;
  for (int slot = 0; slot < slots.count; ++slot) {
    if (slot == skipped) continue;
    load(slots[slot].beam, others_[rows]);
    orthonormalize(others_.all(), rows++);
  }
  projector_.clear();
  correlate_add(others_.slice(0, rows), others_.slice(0, rows), projector_.all());
  for (int i = 0; i < projector_.rows(); ++i) {
    row_scale(-1, projector_[i]);
    projector_[i][i] += 1;
  }
}

int BeamSearch::best_beam(int slot, bool in_order) noexcept {
  int best = 0;
  float best_gain = -kInfinity;
  int peak = -1;
  float peak_energy = -kInfinity;
  const auto scan = [&](ConstRows atoms, const int* beams) {
    multiply(atoms, projector_.all(), rest_.slice(0, atoms.rows));
    multiply(rest_.slice(0, atoms.rows), covariance_.all(), through_.slice(0, atoms.rows));
    for (int i = 0; i < atoms.rows; ++i) {
      const float left = row_dot(rest_[i], rest_[i]);
      if (left < 1.1f * kMinLeft) continue;
      const float raw = row_dot(rest_[i], through_[i]);
      const float energy = raw / (left + kLeftFloor) * (1 + kLeftFloor);
      if (is_direction(beams[i]) && energy > peak_energy) peak_energy = energy, peak = beams[i];
      float gain = (1 - costs_.noise[slot]) * energy;
      if (gain <= best_gain) continue;
      if (in_order) {
        row_scale(1 / std::sqrt(left), rest_[i]);
        gain -= change_cost(slot, beams[i], rest_[i], raw / left);
      } else {
        gain -= costs_.bit * static_cast<float>(bits(slot, beams[i]));
      }
      if (gain > best_gain) best_gain = gain, best = beams[i];
    }
  };
  std::array<int, 32> beams{};
  int count = 0;
  const auto add = [&](int beam) {
    load(beams[count] = beam, near_[count]);
    ++count;
  };
  const auto add_around = [&](int beam, int reach) {
    if (!is_direction(beam)) return;
    for (int r = -1; r <= 1; ++r)
      for (int p = -1; p <= 1; ++p) {
        if (r == 0 && p == 0) continue;
        if (const auto next = step_beam(beam, {r * reach, p * reach})) add(*next);
      }
  };
  if (slot < previous_->slots.count) {
    if (in_order) add(previous_->slots[slot].beam);
    add_around(previous_->slots[slot].beam, 1);
  }
  if (slot < below_->slots.count) add(below_->slots[slot].beam);
  scan(near_.slice(0, count), beams.data());
  scan(bands_[band_].coarse.all(), coarse_beams_.data());
  for (int reach = kRefine; reach > 0; --reach) {
    count = 0;
    add_around(peak, reach);
    scan(near_.slice(0, count), beams.data());
  }
  return best;
}

SlotList BeamSearch::greedy(SlotList slots, int count) noexcept {
  slots.count = std::min(slots.count, count);
  while (slots.count < count) {
    project_out(slots, -1);
    slots[slots.count] = {best_beam(slots.count, true), 0};
    ++slots.count;
  }
  return slots;
}

SlotList BeamSearch::arranged(const SlotList& slots) const noexcept {
  const auto near = [](int a, int b) {
    if (!is_direction(a) || !is_direction(b)) return a == b ? 1.0f : 0.06f;
    const float c = (1 + dot(grid_direction(a), grid_direction(b))) / 2;
    return c * c * c * c;
  };
  const auto fit = [&](int slot, int beam) {
    float sum = 0;
    for (const Choice* other : {previous_, below_}) {
      if (slot < other->slots.count) sum += near(other->slots[slot].beam, beam);
    }
    return sum;
  };
  SlotList out = slots;
  for (int pass = 0; pass < 2; ++pass)
    for (int i = 0; i < out.count; ++i)
      for (int j = i + 1; j < out.count; ++j) {
        if (fit(i, out[j].beam) + fit(j, out[i].beam) > fit(i, out[i].beam) + fit(j, out[j].beam))
          std::swap(out[i], out[j]);
      }
  return out;
}

SlotList BeamSearch::choose(int band, ConstRows covariance, int count,
                            const SearchCosts& costs) noexcept {
  band_ = band;
  costs_ = costs;
  Band& state = bands_[band];
  const int q = covariance_.rows();
  float total = 1e-30f;
  for (int i = 0; i < q; ++i) total += state.weights[i] * state.weights[i] * covariance[i][i];
  for (int i = 0; i < q; ++i)
    for (int j = 0; j < q; ++j)
      covariance_[i][j] = covariance[i][j] * (state.weights[i] / total) * state.weights[j];
  before_ = band > 0 ? bands_[band - 1].last : none_;
  previous_ = &state.last;
  below_ = &before_;
  for (Choice* other : {&state.last, &before_}) {
    const int n = other->slots.count;
    multiply(other->basis.slice(0, n), covariance_.all(), other->through.slice(0, n));
    for (int slot = 0; slot < n; ++slot)
      other->energy[slot] = row_dot(other->basis[slot], other->through[slot]);
  }
  best_.cost = kInfinity;
  consider(greedy(previous_->slots, count));
  if (kUseBelow && band > 0) consider(greedy(below_->slots, count));
  if (kUseFresh) {
    const SlotList fresh = greedy({}, count);
    consider(fresh);
    if (kUseArranged) consider(arranged(fresh));
  }
  for (int pass = 0; pass < kPasses; ++pass) {
    for (int slot = 0; slot < count; ++slot) {
      SlotList slots = best_.slots;
      project_out(slots, slot);
      slots[slot].beam = best_beam(slot, false);
      consider(slots);
      for (const Choice* other : {previous_, below_}) {
        if (slot >= other->slots.count) continue;
        slots[slot] = other->slots[slot];
        consider(slots);
      }
    }
  }
  if (best_.cost > 5) {
    best_.slots = greedy({}, count);
    evaluate(best_);
  }
  state.last = best_;
  return best_.slots;
}

}  // namespace bearing
