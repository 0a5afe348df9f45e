#include <optional>

#include "codec/format/grid.h"
#include "codec/format/syntax.h"

namespace bearing {
namespace {

enum BandMode { kKeepBand, kCopyBandBelow, kEditBand, kRecountBand };
enum SlotMode { kKeep, kCopyBelow, kStep, kStepFromBelow, kCoarse, kFine, kHarmonic };

constexpr int kCountBits = 5;
constexpr int kCoarseBits = 7;
constexpr int kFineBits = 11;
constexpr int kHarmonicBits = 6;
constexpr int kStepsAcross = 2 * kMaxStep + 1;

constexpr BandParameters kEmptyBand;

// What one slot is coded against. A slot that is not in use reads as the omni harmonic.
struct SlotContext {
  SlotContext(const BandContext& band, int index)
      : previous(index < band.previous.count ? band.previous[index] : Slot{}),
        below(index < band.below.count ? band.below[index] : Slot{}),
        code(index < band.previous.count ? Code::slot_mode : Code::new_slot_mode) {}

  Slot previous, below;
  Code code;
};

std::optional<int> step_symbol(Slot from, Slot to) {
  const auto step = step_between(from.beam, to.beam);
  if (!step) return std::nullopt;
  return (step->rings + kMaxStep) * kStepsAcross + step->points + kMaxStep;
}

std::optional<int> apply_step(Slot from, int symbol) {
  if (!is_direction(from.beam)) return std::nullopt;
  return step_beam(from.beam, {symbol / kStepsAcross - kMaxStep, symbol % kStepsAcross - kMaxStep});
}

void write_slot(FieldWriter& out, const SlotContext& context, Slot slot) {
  if (slot == context.previous) return out.symbol(context.code, kKeep);
  if (slot == context.below) return out.symbol(context.code, kCopyBelow);
  if (!is_direction(slot.beam)) {
    out.symbol(context.code, kHarmonic);
    return out.plain(slot.beam, kHarmonicBits);
  }
  const auto step = step_symbol(context.previous, slot);
  const auto step_up = step_symbol(context.below, slot);
  const bool from_below =
      step_up && (!step || slot.beam == context.below.beam) && slot.beam != context.previous.beam;
  if (step || step_up) {
    out.symbol(context.code, from_below ? kStepFromBelow : kStep);
    out.symbol(Code::step, from_below ? *step_up : *step);
  } else if (const auto coarse = coarse_index(slot.beam)) {
    out.symbol(context.code, kCoarse);
    out.plain(*coarse, kCoarseBits);
  } else {
    out.symbol(context.code, kFine);
    out.plain(slot.beam - kFirstDirection, kFineBits);
  }
  out.symbol(Code::directness_0 + (from_below ? context.below : context.previous).directness,
             slot.directness);
}

std::optional<Slot> read_slot(FieldReader& in, const SlotContext& context, SceneShape scene) {
  const int mode = in.symbol(context.code);
  const Slot reference =
      mode == kCopyBelow || mode == kStepFromBelow ? context.below : context.previous;
  if (mode == kKeep || mode == kCopyBelow) return reference;
  if (mode == kHarmonic) {
    const int acn = in.plain(kHarmonicBits);
    if (!scene.has(acn)) return std::nullopt;
    return Slot{acn, 0};
  }
  std::optional<int> beam;
  if (mode == kCoarse) {
    if (const int index = in.plain(kCoarseBits); index < kCoarsePoints) beam = coarse_beam(index);
  } else if (mode == kFine) {
    if (const int index = in.plain(kFineBits); index < kGridPoints) beam = kFirstDirection + index;
  } else {
    beam = apply_step(reference, in.symbol(Code::step));
  }
  if (!beam) return std::nullopt;
  return Slot{*beam, in.symbol(Code::directness_0 + reference.directness)};
}

void write_slots(FieldWriter& out, const BandContext& context, const SlotList& slots) {
  const Code code = context.key ? Code::key_band_mode : Code::band_mode;
  if (slots == context.previous) return out.symbol(code, kKeepBand);
  if (slots == context.below) return out.symbol(code, kCopyBandBelow);
  const bool recount = slots.count != context.nearest.count;
  out.symbol(code, recount ? kRecountBand : kEditBand);
  if (recount) out.plain(slots.count, kCountBits);
  if (context.config.stereo && slots.count > 0) {
    out.symbol(Code::anchors, anchors(context.config, slots));
  }
  for (int index = context.config.pair_slots(); index < slots.count; ++index) {
    write_slot(out, {context, index}, slots[index]);
  }
}

Status read_slots(FieldReader& in, const BandContext& context, SlotList& slots) {
  const StreamConfig& config = context.config;
  const int mode = in.symbol(context.key ? Code::key_band_mode : Code::band_mode);
  if (mode == kKeepBand || mode == kCopyBandBelow) {
    slots = mode == kKeepBand ? context.previous : context.below;
    return Status::ok;
  }
  const int count = mode == kRecountBand ? in.plain(kCountBits) : context.nearest.count;
  if (count > config.slots || (config.stereo && count == 1)) return Status::bad_slot_count;
  if (config.stereo && count > 0) slots = anchor_slots(in.symbol(Code::anchors));
  slots.count = count;
  for (int index = config.pair_slots(); index < count; ++index) {
    const auto slot = read_slot(in, {context, index}, config.scene);
    if (!slot) return Status::bad_beam;
    slots[index] = *slot;
  }
  return Status::ok;
}

// Spec 5.7.
void write_pair(FieldWriter& out, const BandContext& context, const BandParameters& band) {
  const bool has_side = anchors(context.config, band) == 2;
  out.signed_number(Code::pair_gain, band.pair_gain - context.nearest.pair_gain);
  if (band.count == 2) return;
  std::array<Prediction, kMaxSlots> changes{};
  for (int slot = 2; slot < band.count; ++slot) {
    const auto [mid, side] = context.expected_prediction(slot, band[slot].beam);
    changes[slot] = {band.predictions[slot][0] - mid,
                     has_side ? band.predictions[slot][1] - side : 0};
  }
  const bool changed = changes != kEmptyBand.predictions;
  out.flag(changed);
  for (int slot = 2; changed && slot < band.count; ++slot) {
    if (has_side) {
      out.pair(Code::prediction, changes[slot][0], changes[slot][1]);
    } else {
      out.signed_number(Code::mid_prediction, changes[slot][0]);
    }
  }
}

Status read_pair(FieldReader& in, const BandContext& context, BandParameters& band) {
  const bool has_side = anchors(context.config, band) == 2;
  band.pair_gain = context.nearest.pair_gain + in.signed_number(Code::pair_gain);
  bool valid = std::abs(band.pair_gain) <= kMaxPairGain;
  const bool changed = band.count > 2 && in.flag();
  for (int slot = 2; slot < band.count; ++slot) {
    Prediction change{};
    if (changed) {
      change = has_side ? in.pair(Code::prediction)
                        : Prediction{in.signed_number(Code::mid_prediction), 0};
    }
    const auto [mid, side] = context.expected_prediction(slot, band[slot].beam);
    band.predictions[slot] = {mid + change[0], has_side ? side + change[1] : 0};
    for (const int value : band.predictions[slot]) valid &= std::abs(value) <= kMaxPrediction;
  }
  return valid ? Status::ok : Status::bad_pair;
}

}  // namespace

BandContext::BandContext(const StreamConfig& stream, const BlockParameters& previous_block,
                         const BlockParameters& block, int band, bool in_key) noexcept
    : config(stream),
      previous(in_key ? kEmptyBand : previous_block.bands[band]),
      below(band > 0 ? block.bands[band - 1] : kEmptyBand),
      nearest(in_key ? below : previous),
      key(in_key) {}

Prediction BandContext::expected_prediction(int slot, int beam) const noexcept {
  const auto has_beam = [&](const SlotList& list) {
    return slot < list.count && list[slot].beam == beam;
  };
  return (has_beam(below) && !has_beam(previous) ? below : previous).predictions[slot];
}

void write_band(FieldWriter& out, const BandContext& context, const BandParameters& band) noexcept {
  assert(band.count > 0 || band.ambience == 0);
  write_slots(out, context, band);
  if (band.count == 0) return;
  out.symbol(Code::ambience,
             (band.ambience - context.nearest.ambience + kAmbienceLevels) % kAmbienceLevels);
  if (anchors(context.config, band) > 0) write_pair(out, context, band);
}

Status read_band(FieldReader& in, const BandContext& context, BandParameters& band) noexcept {
  band = {};
  const Status status = read_slots(in, context, band);
  if (status != Status::ok || band.count == 0) return status;
  band.ambience = (context.nearest.ambience + in.symbol(Code::ambience)) % kAmbienceLevels;
  return anchors(context.config, band) > 0 ? read_pair(in, context, band) : Status::ok;
}

}  // namespace bearing
