// What the metadata says about one block.
#pragma once

#include <algorithm>
#include <array>
#include <span>

#include "codec/format/config.h"

namespace bearing {

inline constexpr int kMaxDirectness = 3;
inline constexpr int kAmbienceLevels = 16;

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

struct BandParameters : SlotList {
  // The level of what the slots leave out, against the last slot, the residual. 0 is none.
  int ambience = 0;

  friend bool operator==(const BandParameters&, const BandParameters&) = default;
};

struct BlockParameters {
  std::array<BandParameters, kBands> bands{};

  friend bool operator==(const BlockParameters&, const BlockParameters&) = default;
};

}  // namespace bearing
