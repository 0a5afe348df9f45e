// What the metadata says about one block.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <span>

#include "codec/format/config.h"

namespace bearing {

inline constexpr int kMaxDirectness = 3;
inline constexpr int kAmbienceLevels = 16;

inline constexpr int kMaxPairGain = 24;
inline constexpr int kMaxPrediction = 31;
inline constexpr int kMaxSignatures = 48;
inline constexpr int kMaxDepth = 4;
inline constexpr int kPatternSteps = 10;
inline constexpr int kMaxLevel = 127;
inline constexpr int kMaxCeiling = 127;
inline constexpr int kMaxBoost = 31;

// In place of the mid or the side of the stereo pair, where the scene makes no use of it.
inline constexpr int kNoBeam = -1;

struct Slot {
  int beam = 0;        // see grid.h
  int directness = 0;  // 0: ambience, as a harmonic always is; kMaxDirectness: one plane wave

  friend constexpr bool operator==(Slot, Slot) = default;
};

// The transport channels that are in use in one band, from the first.
struct SlotList {
  int count = 0;
  std::array<Slot, kMaxSlots> slots{};

  Slot& operator[](int index) noexcept { return slots[index]; }
  const Slot& operator[](int index) const noexcept { return slots[index]; }
  [[nodiscard]] std::span<const Slot> used() const noexcept {
    return std::span(slots).first(count);
  }

  friend bool operator==(const SlotList& a, const SlotList& b) noexcept {
    return std::ranges::equal(a.used(), b.used());
  }
};

// The first two slots of a band in a stream with a stereo pair. Its mid and side carry the first
// two harmonics, and the scene uses the first `count` of these anchors.
constexpr SlotList anchor_slots(int count) {
  return {2, {{{count > 0 ? 0 : kNoBeam}, {count > 1 ? 1 : kNoBeam}}}};
}
constexpr int anchors(const StreamConfig& config, const SlotList& band) {
  if (!config.stereo || band.count == 0) return 0;
  return band.slots[0].beam == kNoBeam ? 0 : band.slots[1].beam == kNoBeam ? 1 : 2;
}

// The slot whose signal the decoder's fill is made from, or -1.
constexpr int residual_slot(const StreamConfig& config, int count) {
  return count > 0 && count == config.pair_slots() ? 0 : count - 1;
}

// How much of the mid and of the side is added to a slot, in steps.
using Prediction = std::array<int, 2>;

struct BandParameters : SlotList {
  // The level of what the slots leave out, against the last slot, the residual. 0 is none.
  int ambience = 0;

  // Zero without anchors.
  int pair_gain = 0;
  std::array<Prediction, kMaxSlots> predictions{};

  friend bool operator==(const BandParameters&, const BandParameters&) = default;
};

// What becomes of one pattern of a signature.
struct Layer {
  enum Kind { kept, changed, fresh } kind = kept;
  int step = 0;                                         // from coarse to fine
  std::array<std::int8_t, 2 * kMaxHarmonics> levels{};  // real and imaginary, by ACN

  friend bool operator==(const Layer&, const Layer&) = default;
};

// A stretch of cells in which the first slots carry complex patterns in place of their beams.
struct Signature {
  static constexpr int kNew = -1;

  int from = kNew;  // which of the last block's it continues
  int first = 0, last = 0;
  int home = 0;  // the band whose weights the levels are under; 0 if all layers are kept
  int depth = 0;
  std::array<Layer, kMaxDepth> layers{};

  [[nodiscard]] std::span<const Layer> used() const noexcept {
    return std::span(layers).first(depth);
  }
  [[nodiscard]] bool has_levels() const noexcept {
    return std::ranges::any_of(used(), [](const Layer& one) { return one.kind != Layer::kept; });
  }

  friend bool operator==(const Signature&, const Signature&) = default;
};

// From the lowest up, without overlap.
struct SignatureList {
  int count = 0;
  std::array<Signature, kMaxSignatures> signatures{};

  Signature& operator[](int index) noexcept { return signatures[index]; }
  const Signature& operator[](int index) const noexcept { return signatures[index]; }
  [[nodiscard]] std::span<const Signature> used() const noexcept {
    return std::span(signatures).first(count);
  }

  friend bool operator==(const SignatureList& a, const SignatureList& b) noexcept {
    return std::ranges::equal(a.used(), b.used());
  }
};

// For each strip, the most power that its slots may have. 0 is no limit.
using Ceilings = std::array<int, kStrips>;

// Version 1 has only the bands.
struct BlockParameters {
  std::array<BandParameters, kBands> bands{};
  SignatureList signatures{};
  Ceilings ceilings{};
  int boost = 0;  // the mono streams are 2 ^ boost times too loud

  friend bool operator==(const BlockParameters&, const BlockParameters&) = default;
};

}  // namespace bearing
