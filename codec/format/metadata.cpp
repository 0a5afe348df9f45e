#include "codec/format/metadata.h"

#include <optional>

#include "codec/format/grid.h"

namespace bearing {
namespace {

enum BandMode { kKeepBand, kCopyBandBelow, kEditBand, kRecountBand };
enum SlotMode { kKeep, kCopyBelow, kStep, kStepFromBelow, kCoarse, kFine, kHarmonic };

constexpr int kCountBits = 5;
constexpr int kCoarseBits = 7;
constexpr int kFineBits = 11;
constexpr int kHarmonicBits = 6;
constexpr int kStepsAcross = 2 * kMaxStep + 1;

constexpr BlockParameters kEmptyBlock;

// What one band is coded against.
struct BandContext {
  BandContext(const BlockParameters& previous_block, const BlockParameters& block, int band,
              bool key)
      : previous(key ? kEmptyBlock.bands[band] : previous_block.bands[band]),
        below(band > 0 ? block.bands[band - 1] : kEmptyBlock.bands[0]),
        nearest(key ? below : previous),
        table(key ? Table::key_band_mode : Table::band_mode) {}

  const BandParameters& previous;
  const BandParameters& below;
  const BandParameters& nearest;  // predicts the count and the ambience
  Table table;
};

// What one slot is coded against. A slot that is not in use reads as the omni harmonic.
struct SlotContext {
  SlotContext(const BandContext& band, int index)
      : previous(index < band.previous.count ? band.previous[index] : Slot{}),
        below(index < band.below.count ? band.below[index] : Slot{}),
        table(index < band.previous.count ? Table::slot_mode : Table::new_slot_mode) {}

  Slot previous, below;
  Table table;
};

Table directness_table(Slot reference) {
  return static_cast<Table>(static_cast<int>(Table::directness_0) + reference.directness);
}

struct CountingWriter {
  void write(Table table, int symbol) const {
    write_symbol(bits, table, symbol);
    if (counts != nullptr) ++(*counts)[static_cast<int>(table)][symbol];
  }

  BitWriter& bits;
  SymbolCounts* counts;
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

void write_slot(CountingWriter out, const SlotContext& context, Slot slot) {
  if (slot == context.previous) return out.write(context.table, kKeep);
  if (slot == context.below) return out.write(context.table, kCopyBelow);
  if (!is_direction(slot.beam)) {
    out.write(context.table, kHarmonic);
    return out.bits.write(slot.beam, kHarmonicBits);
  }
  const auto step = step_symbol(context.previous, slot);
  const auto step_up = step_symbol(context.below, slot);
  const bool from_below =
      step_up && (!step || slot.beam == context.below.beam) && slot.beam != context.previous.beam;
  if (step || step_up) {
    out.write(context.table, from_below ? kStepFromBelow : kStep);
    out.write(Table::step, from_below ? *step_up : *step);
  } else if (const auto coarse = coarse_index(slot.beam)) {
    out.write(context.table, kCoarse);
    out.bits.write(*coarse, kCoarseBits);
  } else {
    out.write(context.table, kFine);
    out.bits.write(slot.beam - kFirstDirection, kFineBits);
  }
  out.write(directness_table(from_below ? context.below : context.previous), slot.directness);
}

std::optional<Slot> read_slot(BitReader& bits, const SlotContext& context, SceneShape scene) {
  const int mode = read_symbol(bits, context.table);
  const Slot reference =
      mode == kCopyBelow || mode == kStepFromBelow ? context.below : context.previous;
  if (mode == kKeep || mode == kCopyBelow) return reference;
  if (mode == kHarmonic) {
    const int acn = bits.read(kHarmonicBits);
    if (!scene.has(acn)) return std::nullopt;
    return Slot{acn, 0};
  }
  std::optional<int> beam;
  if (mode == kCoarse) {
    if (const int index = bits.read(kCoarseBits); index < kCoarsePoints) beam = coarse_beam(index);
  } else if (mode == kFine) {
    if (const int index = bits.read(kFineBits); index < kGridPoints) beam = kFirstDirection + index;
  } else {
    beam = apply_step(reference, read_symbol(bits, Table::step));
  }
  if (!beam) return std::nullopt;
  return Slot{*beam, read_symbol(bits, directness_table(reference))};
}

void write_band(CountingWriter out, const BandContext& context, const BandParameters& band) {
  const SlotList& slots = band;
  if (slots == context.previous) {
    out.write(context.table, kKeepBand);
  } else if (slots == context.below) {
    out.write(context.table, kCopyBandBelow);
  } else {
    const bool recount = band.count != context.nearest.count;
    out.write(context.table, recount ? kRecountBand : kEditBand);
    if (recount) out.bits.write(band.count, kCountBits);
    for (int index = 0; index < band.count; ++index) write_slot(out, {context, index}, band[index]);
  }
  if (band.count == 0) return;
  out.write(Table::ambience,
            (band.ambience - context.nearest.ambience + kAmbienceLevels) % kAmbienceLevels);
}

Status read_band(BitReader& bits, const BandContext& context, const StreamConfig& config,
                 BandParameters& band) {
  const int mode = read_symbol(bits, context.table);
  if (mode == kKeepBand || mode == kCopyBandBelow) {
    band = mode == kKeepBand ? context.previous : context.below;
  } else {
    band.count = mode == kRecountBand ? bits.read(kCountBits) : context.nearest.count;
    if (band.count > config.slots) return Status::bad_slot_count;
    for (int index = 0; index < band.count; ++index) {
      const auto slot = read_slot(bits, {context, index}, config.scene);
      if (!slot) return Status::bad_beam;
      band[index] = *slot;
    }
  }
  band.ambience = 0;
  if (band.count > 0) {
    band.ambience =
        (context.nearest.ambience + read_symbol(bits, Table::ambience)) % kAmbienceLevels;
  }
  return Status::ok;
}

}  // namespace

int band_bits(const BlockParameters& previous, const BlockParameters& block, int band,
              bool key) noexcept {
  std::array<std::uint8_t, kMaxBandBytes> scratch;
  BitWriter bits(scratch);
  write_band({bits, nullptr}, {previous, block, band, key}, block.bands[band]);
  return bits.size_bits();
}

std::span<const std::uint8_t> MetadataWriter::write(const PacketHeader& header,
                                                    const BlockParameters& block) noexcept {
  BitWriter bits(buffer_);
  write_header(bits, header);
  for (int band = 0; band < kBands; ++band) {
    assert(block.bands[band].count > 0 || block.bands[band].ambience == 0);
    write_band({bits, &counts_}, {previous_, block, band, header.key}, block.bands[band]);
  }
  previous_ = block;
  return bits.bytes();
}

Status MetadataReader::read(std::span<const std::uint8_t> metadata) noexcept {
  const Status status = parse(metadata);
  in_step_ = status == Status::ok;
  return status;
}

Status MetadataReader::parse(std::span<const std::uint8_t> metadata) noexcept {
  if (metadata.empty()) return Status::no_metadata;
  BitReader bits(metadata);
  PacketHeader header;
  if (const Status status = read_header(bits, header); status != Status::ok) return status;
  if (header.key && header.config != config_) return Status::config_changed;
  if (!header.key && !in_step_) return Status::needs_key;

  BlockParameters block;
  for (int band = 0; band < kBands; ++band) {
    const Status status =
        read_band(bits, {block_, block, band, header.key}, config_, block.bands[band]);
    if (bits.overrun()) return Status::truncated_metadata;
    if (status != Status::ok) return status;
  }
  block_ = block;
  return Status::ok;
}

}  // namespace bearing
