#include "encoder/search/signature_fit.h"

#include <algorithm>
#include <cmath>

#include "codec/dsp/rank_one.h"
#include "codec/format/syntax.h"

namespace bearing {
namespace {

// A pattern that would have suited the last block as well will last, and its bits serve up to so
// many more blocks. One that has to be sent again for a key packet has lasted already.
constexpr float kMoreBlocks = 1.3f;
constexpr float kProvenBlocks = 2.1f;

// A signature is narrow, so it would make a click ring. That is a block with this many times the
// energy of the last, whose sound is dying away by its end, or has come too late to tell: its last
// hop holds this share.
constexpr float kAttack = 100;
constexpr float kLateShare = 0.6f;

// No new signature or pattern is sought unless a perfect one would be worth this many bits, and
// no pattern is quantised unless the one found is.
constexpr float kBitsToSeekNew = 40;
constexpr float kBitsToSeek = 20;
constexpr float kBitsToSend = 12;

constexpr float kModeBits = 4;
constexpr float kKeptBits = 1.1f;  // a kept layer takes a slot that a beam could use
constexpr float kNewSignatureBits = 8.9f;
constexpr float kEditBits = 3;

// Of a layer's energy, this share is decoded with the wrong pattern when the pattern changes.
constexpr float kChangeLeak = 0.028f;

constexpr int kPowerIterations = 2;
constexpr float kRounding = 0.41f;  // below a half, since small levels are cheaper

// What the old pattern must pick up, against the best, for a change to be tried and for a fresh
// start not to be.
constexpr float kLeastToChange = 0.25f;
constexpr float kMostToRestart = 0.7f;

// Working rows, in weighted harmonics.
enum { kOld, kTarget, kTrial, kBest, kRows };

constexpr float kTiny = 1e-30f;

std::int8_t level_of(float steps) {
  const float size = std::min<float>(std::abs(steps) + kRounding, kMaxLevel);
  return static_cast<std::int8_t>(steps < 0 ? -size : size);
}

}  // namespace

SignatureFit::SignatureFit(const StreamConfig& config, CellModel& model, const Signatures& held)
    : config_(config),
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
  if (from == Signature::kNew && model_.harm_with_beams(cells) < price_ * kBitsToSeekNew)
    return false;

  const Stretch earlier = {cells.first, cells.last, true};
  loudness_ = model_.loudness().share(cells.first, cells.last);
  energy_ = model_.energy(cells, band_);
  earlier_energy_ = model_.energy(earlier, band_);
  if (from == Signature::kNew && is_click()) return false;
  progress_ = {0, 1, 1};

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
  const float distortion = model_.rest_distortion(band_, layer_);
  const auto harm_without = [&](float rest) {
    return loudness_ * CellModel::harm(progress_.noise + distortion * rest);
  };
  best_.reset();
  best_total_ = harm_without(progress_.rest);
  float to_beat = layer_ > 0 ? best_total_ : std::min(best_total_, model_.harm_with_beams(cells_));
  float earlier_to_beat = layer_ > 0 ? harm_without(progress_.earlier_rest) : to_beat;

  bool has_old = from_ != Signature::kNew && layer_ < (*last_)[from_].depth;
  Catch old;
  if (has_old) {
    weigh(held_.pattern(from_, layer_), model_.weights(band_), 1, row(kTrial));
    has_old = set_unit(row(kTrial));
  }
  if (has_old) {
    copy(unit(), row(kOld));
    old = measure(row(kOld));
  }
  const auto earlier_harm = [&](int pattern, Catch now) {
    const float share = earlier_share(row(pattern));
    return harm({share, share * now.noise / (now.energy + kTiny)}, progress_.earlier_rest);
  };
  const float kept_harm = harm(old, progress_.rest);
  const bool can_keep = has_old && !key_;
  if (can_keep) adopt({{}, kept_harm, price_ * kKeptBits}, row(kTrial));
  const bool beats_kept = can_keep && kept_harm < to_beat;
  if (beats_kept) to_beat = kept_harm;

  const Catch all = {progress_.rest, progress_.rest * model_.band(band_).noise[layer_]};
  if (to_beat - harm(all, progress_.rest) > price_ * kBitsToSeek) {
    find_target(old.energy > 0.3f * progress_.rest);
    const float gain = to_beat - harm(target_, progress_.rest);
    const float most_blocks = lasting_ ? kMoreBlocks * (key_ && has_old ? kProvenBlocks : 1) : 0;
    if (gain * (1 + most_blocks) > price_ * kBitsToSend) {
      if (beats_kept) earlier_to_beat = earlier_harm(kOld, old);
      const float earlier_gain = earlier_to_beat - earlier_harm(kTarget, target_);
      const float blocks = 1 + most_blocks * std::clamp(earlier_gain / gain, 0.0f, 1.0f);
      if (gain * blocks > price_ * kBitsToSend) {
        align_target(has_old);
        const float apart = 1 - std::abs(dot(row(kTarget), row(kTrial)));
        const Catch leaking = {target_.energy,
                               target_.noise + kChangeLeak * target_.energy * apart * apart};
        const float leak = (harm(leaking, progress_.rest) - (to_beat - gain)) / blocks;
        if (can_keep && old.energy > kLeastToChange * target_.energy) {
          try_steps(Layer::changed, price_ / blocks, leak);
        }
        if (!can_keep || old.energy < kMostToRestart * target_.energy) {
          try_steps(Layer::fresh, price_ / blocks, leak);
        }
      }
    }
  }
  if (!best_) return false;

  candidate.signature.layers[layer_] = best_->layer;
  candidate.cost += best_->cost;
  weigh(row(kBest), inverse_weights_[band_], 1, candidate.patterns.all().slice(layer_, 1));
  set_unit(row(kBest));
  const Catch caught = measure(unit());
  progress_.noise += caught.noise;
  progress_.rest -= caught.energy;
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
  target_ = measure(target);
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
    std::ranges::copy(model_.band(band_).matrices->units()[layer_], before.parts[0].begin());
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
    option.harm = harm({match * target_.energy, match * target_.noise}, progress_.rest);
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
    layer.levels[2 * acn] = level_of(scale * change.real());
    layer.levels[2 * acn + 1] = level_of(scale * change.imag());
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

Catch SignatureFit::measure(ConstComplexRows pattern) noexcept {
  const float share = model_.energy_along(cells_, band_, pattern) / energy_;
  return {share, share * model_.band(band_).noise[layer_]};
}

float SignatureFit::earlier_share(ConstComplexRows pattern) noexcept {
  return model_.energy_along({cells_.first, cells_.last, true}, band_, pattern) / earlier_energy_;
}

float SignatureFit::harm(Catch share, float rest) const noexcept {
  const float left = std::max(rest - share.energy, 0.0f);
  return loudness_ * CellModel::harm(progress_.noise + share.noise +
                                     model_.rest_distortion(band_, layer_ + 1) * left);
}

}  // namespace bearing
