#include "encoder/search/signature_fit.h"

#include <algorithm>
#include <cmath>

#include "codec/dsp/rank_one.h"
#include "codec/format/syntax.h"

namespace bearing {
namespace {

// A signature is narrow, so it would make a click ring. That is a block with this many times the
// energy of the last, whose sound is dying away by its end, or has come too late to tell: its last
// hop holds this share.
constexpr float kAttack = 100;
constexpr float kLateShare = 0.6f;

// What the syntax takes, in round figures.
constexpr float kModeBits = 4;
constexpr float kNewSignatureBits = 9;
constexpr float kEditBits = 3;

constexpr int kPowerIterations = 2;

// What the old pattern must pick up, against the best, for a change to be tried and for a fresh
// start not to be.
constexpr float kLeastToChange = 0.25f;
constexpr float kMostToRestart = 0.7f;

// Working rows, in weighted harmonics.
enum { kOld, kTarget, kTrial, kBest, kRows };

constexpr float kTiny = 1e-30f;

std::int8_t level_of(float steps, float rounding) {
  const float size = std::min<float>(std::abs(steps) + rounding, kMaxLevel);
  return static_cast<std::int8_t>(steps < 0 ? -size : size);
}

}  // namespace

SignatureFit::SignatureFit(const StreamConfig& config, const Tuning& tuning, CellModel& model,
                           const Signatures& held)
    : config_(config),
      tuning_(tuning),
      model_(model),
      held_(held),
      inverse_weights_(root_weights(config, true)),
      units_(kMaxDepth, config.scene.harmonics()),
      rows_(kRows, config.scene.harmonics()) {}

void SignatureFit::start_block(const SignatureList& last, float price, bool key,
                               bool lasting) noexcept {
  last_ = &last;
  price_ = price;
  key_ = key;
  lasting_ = lasting;
}

bool SignatureFit::fit(int from, Stretch cells, int peak, Candidate& candidate) noexcept {
  from_ = from;
  cells_ = cells;
  peak_ = peak;
  band_ = band_of_cell(peak);
  sensitivity_ = model_.distortion().of_cells(cells.first, cells.last);
  const float at_stake = model_.harm_with_beams(cells) - sensitivity_.harm({});
  if (from == Signature::kNew && at_stake < 2 * price_ * tuning_.bits_to_seek) return false;

  const Stretch earlier = {cells.first, cells.last, true};
  energy_ = model_.energy(cells, band_);
  earlier_energy_ = model_.energy(earlier, band_);
  if (from == Signature::kNew && is_click()) return false;
  progress_ = {{}, 1, 1};

  Signature& signature = candidate.signature;
  signature = {.from = key_ ? Signature::kNew : from, .first = cells.first, .last = cells.last};
  candidate.peak = peak;
  candidate.cost = 0;
  for (layer_ = 0; layer_ < model_.room(band_) && fit_layer(candidate); ++layer_) continue;
  signature.depth = layer_;
  if (signature.has_levels()) {
    signature.home = band_;
    candidate.cost += price_ * (signature.from == Signature::kNew ? kNewSignatureBits : kEditBits);
  }
  return signature.depth > 0;
}

bool SignatureFit::is_click() const noexcept {
  if (energy_ < kAttack * earlier_energy_) return false;
  const ConstComplexRows rows = model_.snapshots(cells_);
  float last_hop = 0;
  for (int row = kHopsPerBlock - 1; row < rows.rows(); row += kHopsPerBlock) {
    last_hop += energy(rows.slice(row, 1));
  }
  const float share = last_hop / (energy(rows) + kTiny);
  return kHopsPerBlock * share < 1 || share > kLateShare;
}

bool SignatureFit::fit_layer(Candidate& candidate) noexcept {
  // Without this layer. The first is judged against the beams later, once the edges are known.
  const auto harm_without = [&](float rest) {
    return sensitivity_.harm(progress_.damage + model_.rest_damage(band_, layer_, rest));
  };
  best_.reset();
  best_total_ = harm_without(progress_.rest);
  float to_beat = layer_ > 0 ? best_total_ : std::min(best_total_, model_.harm_with_beams(cells_));
  float earlier_to_beat = layer_ > 0 ? harm_without(progress_.earlier_rest) : to_beat;

  bool has_old = from_ != Signature::kNew && layer_ < (*last_)[from_].depth;
  float old = 0;
  if (has_old) {
    weigh(held_.pattern(from_, layer_), model_.weights(band_), 1, row(kTrial));
    has_old = set_unit(row(kTrial));
  }
  if (has_old) {
    copy(unit(), row(kOld));
    old = share_of(row(kOld));
  }
  const auto earlier_harm = [&](int pattern) {
    return harm(earlier_share(row(pattern)), progress_.earlier_rest);
  };
  const float kept_harm = harm(old, progress_.rest);
  const bool can_keep = has_old && !key_;
  if (can_keep) adopt({{}, kept_harm, price_ * tuning_.kept_bits}, row(kTrial));
  const bool beats_kept = can_keep && kept_harm < to_beat;
  if (beats_kept) to_beat = kept_harm;

  // A search is skipped unless a perfect pattern would pay. One that would have suited the last
  // block too will last, and its bits then serve more blocks.
  if (to_beat - harm(progress_.rest, progress_.rest) > price_ * tuning_.bits_to_seek) {
    find_target(old > kLeastToChange * progress_.rest);
    const float gain = to_beat - harm(target_, progress_.rest);
    if (beats_kept) earlier_to_beat = earlier_harm(kOld);
    const float lasted = std::clamp((earlier_to_beat - earlier_harm(kTarget)) / gain, 0.0f, 1.0f);
    const float more = tuning_.more_blocks * (key_ && has_old ? tuning_.proven_blocks : 1);
    const float blocks = lasting_ && gain > 0 ? 1 + more * lasted : 1;
    if (gain * blocks > price_ * tuning_.bits_to_send) {
      align_target(has_old);
      const float distance = 2 - 2 * std::abs(dot(row(kTarget), row(kTrial)));
      const Damage leak = fates().leak_in_time(distance * distance * target_);
      const float leak_harm = (harm(target_, progress_.rest, leak) - (to_beat - gain)) / blocks;
      if (can_keep && old > kLeastToChange * target_) {
        try_steps(Layer::changed, price_ / blocks, leak_harm);
      }
      if (!can_keep || old < kMostToRestart * target_) {
        try_steps(Layer::fresh, price_ / blocks, leak_harm);
      }
    }
  }
  if (!best_) return false;

  candidate.signature.layers[layer_] = best_->layer;
  candidate.cost += best_->cost;
  weigh(row(kBest), inverse_weights_[band_], 1, candidate.patterns.all().slice(layer_, 1));
  set_unit(row(kBest));
  const float share = share_of(unit());
  progress_.damage += fates().carried(layer_, share);
  progress_.rest -= share;
  progress_.earlier_rest -= earlier_share(unit());
  return true;
}

// The strongest pattern in what the layers so far leave, by the power method. It starts from the
// old pattern, or else from the loudest snapshot of the peak.
void SignatureFit::find_target(bool from_old) noexcept {
  const ComplexRows target = row(kTarget);
  const std::span<const float> weights = model_.weights(band_);
  if (from_old) {
    copy(row(kOld), target);
  } else {
    const ConstComplexRows peak = model_.snapshots({peak_, peak_ + 1});
    float most = -1;
    for (int index = 0; index < peak.rows(); ++index) {
      weigh(peak.slice(index, 1), weights, 1 / std::sqrt(energy_), row(kTrial));
      float left = dot(row(kTrial), row(kTrial)).real();
      for (int before = 0; before < layer_; ++before) {
        left -= std::norm(dot(row(kTrial), units_.all().slice(before, 1)));
      }
      if (left <= most) continue;
      most = left;
      copy(row(kTrial), target);
    }
    set_unit(target);
    copy(unit(), target);
  }
  for (int iteration = 0; iteration < kPowerIterations; ++iteration) {
    gather(model_.pick_up(cells_, band_, target), model_.snapshots(cells_), target);
    weigh(target, weights, 1 / energy_, target);
    set_unit(target);
    copy(unit(), target);
  }
  target_ = share_of(target);
}

// Gives the target the phase of what its slot carried until now, so that the slot's waveform does
// not jump. That pattern is left in the trial row.
void SignatureFit::align_target(bool has_old) noexcept {
  const ComplexRows before = row(kTrial);
  const auto covers_peak = [&](const Signature& one) {
    return one.first <= peak_ && peak_ < one.last && layer_ < one.depth;
  };
  const auto other = std::ranges::find_if(last_->used(), covers_peak);
  if (has_old) {
    copy(row(kOld), before);
  } else if (other != last_->used().end()) {
    const auto index = static_cast<int>(other - last_->used().begin());
    weigh(held_.pattern(index, layer_), model_.weights(band_), 1, before);
    orthonormalize(before, 0, 0);
  } else {
    clear(before);
    std::ranges::copy(model_.beams(band_)[layer_], before.parts[0].begin());
  }
  const Complex overlap = dot(row(kTarget), before);
  if (std::norm(overlap) < kTiny) return;
  const Complex phase = overlap / std::abs(overlap);
  for (int acn = 0; acn < before.columns(); ++acn) {
    row(kTarget).set(0, acn, std::conj(phase) * row(kTarget)(0, acn));
  }
}

// From the coarsest step on, until finer ones no longer pay.
void SignatureFit::try_steps(Layer::Kind kind, float price, float leak) noexcept {
  float least = 1e9f;
  for (int step = 0, worse = 0; step < kPatternSteps && worse < 2; ++step) {
    Option option = {quantise(kind, step)};
    if (option.layer.levels == Layer{}.levels) continue;
    clear(row(kTrial));
    if (kind == Layer::changed) copy(row(kOld), row(kTrial));
    LayerPrediction none;
    add_levels(option.layer, 0, row(kTrial), none);
    if (!set_unit(row(kTrial))) continue;

    const float match = std::norm(dot(unit(), row(kTarget)));
    const int bits = count_bits(
        config_.version, [&](FieldWriter& out) { write_levels(out, config_.scene, option.layer); });
    option.harm = harm(match * target_, progress_.rest);
    option.cost = price * (static_cast<float>(bits) + kModeBits) + leak;
    adopt(option, row(kTrial));
    worse = option.harm + option.cost < least ? 0 : worse + 1;
    least = std::min(least, option.harm + option.cost);
  }
}

Layer SignatureFit::quantise(Layer::Kind kind, int step) const noexcept {
  Layer layer = {kind, step};
  const float scale = 1 / pattern_step(step);
  const float of_old = kind == Layer::changed ? 1 : 0;
  const ConstComplexRows rows = rows_.all();
  for (int acn = 0; acn < rows.columns(); ++acn) {
    const Complex change = rows(kTarget, acn) - of_old * rows(kOld, acn);
    layer.levels[2 * acn] = level_of(scale * change.real(), tuning_.rounding);
    layer.levels[2 * acn + 1] = level_of(scale * change.imag(), tuning_.rounding);
  }
  return layer;
}

void SignatureFit::adopt(const Option& option, ConstComplexRows pattern) noexcept {
  if (option.harm + option.cost >= best_total_) return;
  best_total_ = option.harm + option.cost;
  best_ = option;
  copy(pattern, row(kBest));
}

bool SignatureFit::set_unit(ConstComplexRows pattern) noexcept {
  copy(pattern, unit());
  return orthonormalize(units_.all(), layer_, 0);
}

float SignatureFit::share_of(ConstComplexRows pattern) noexcept {
  return model_.energy_along(cells_, band_, pattern) / energy_;
}

float SignatureFit::earlier_share(ConstComplexRows pattern) noexcept {
  return model_.energy_along({cells_.first, cells_.last, true}, band_, pattern) / earlier_energy_;
}

// With the layer in hand, if it takes `share` of the energy out of `rest`.
float SignatureFit::harm(float share, float rest, Damage leak) const noexcept {
  return sensitivity_.harm(progress_.damage + fates().carried(layer_, share) + leak +
                           model_.rest_damage(band_, layer_ + 1, rest - share));
}

}  // namespace bearing
