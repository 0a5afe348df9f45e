// The one model by which every choice is judged. What coding does to some cells is their Damage.
// What a listener makes of that is the *harm*, which follows from their Sensitivity. A choice is
// worth the harm that it saves, less its bits at the price that the rate control sets.
#pragma once

#include <array>
#include <cmath>

#include "encoder/model/loudness.h"
#include "encoder/model/texture.h"

namespace bearing {

using SlotValues = std::array<float, kMaxSlots>;
using SlotTable = std::array<SlotValues, kBands>;

// In shares of the cells' energy.
struct Damage {
  float noise = 0;  // that lies between partials, and before and after attacks
  float cues = 0;   // that reaches the ears from the wrong place, or at the wrong level

  Damage& operator+=(Damage other) noexcept { return *this = *this + other; }
  friend Damage operator+(Damage a, Damage b) noexcept {
    return {a.noise + b.noise, a.cues + b.cues};
  }
  friend Damage operator*(float gain, Damage a) noexcept { return {gain * a.noise, gain * a.cues}; }
  friend float dot(Damage a, Damage b) noexcept { return a.noise * b.noise + a.cues * b.cues; }
};

// Of some cells. Both terms grow with a root, so the first fault in clean sound counts most.
struct Sensitivity {
  float timbre = 0;    // the weight of noise, by loudness
  float exposure = 0;  // how plainly noise is heard: not at all in steady noise
  float place = 0;     // the weight of the cues: less among partials, more in attacks
  float floor = 1;     // the error in the cues that is left at any rate

  [[nodiscard]] float timbre_harm(Damage damage) const noexcept {
    return timbre * (std::sqrt(1 + exposure * damage.noise) - 1);
  }
  [[nodiscard]] float harm(Damage damage) const noexcept {
    return timbre_harm(damage) + place * std::sqrt(floor + damage.cues);
  }

  // The harm of a little more of each kind of damage, for each unit.
  [[nodiscard]] Damage slopes(Damage damage) const noexcept {
    return {timbre * exposure / (2 * std::sqrt(1 + exposure * damage.noise)),
            place / (2 * std::sqrt(floor + damage.cues))};
  }
};

// How far sound counts as dry, if plane waves account for this share of it.
constexpr float as_one_wave(float share) {
  const float fourth = share * share * share * share;
  return fourth * fourth * fourth;
}

// The damage that each fate of a band's sound does. All arguments are shares of the cells' energy.
class BandModel {
 public:
  BandModel() = default;
  BandModel(const Tuning& tuning, int band, const SlotValues& noise) noexcept;

  // What Opus is expected to make noise of, as a share of the slot.
  [[nodiscard]] float noise(int slot) const noexcept { return noise_[slot]; }

  // Were Opus to make noise of all of a slot. The more of the cells that slot holds, the more its
  // noise comes from where their sound does, and the less it blurs them.
  [[nodiscard]] Damage garbled(float share) const noexcept {
    return {share, noise_cues_ * share * (1 - tuning_->lone_relief * std::min(share, 1.0f))};
  }
  [[nodiscard]] Damage carried(int slot, float share) const noexcept {
    return noise_[slot] * garbled(share);
  }

  // What no slot carries. The decoder's fill stands in for ambience, and not for a source.
  [[nodiscard]] Damage lost(float share, float directness = 0) const noexcept {
    return std::max(share, 0.0f) *
           Damage{tuning_->lost_noise, 1 + tuning_->lost_source * directness};
  }

  // The filterbank's windows overlap, so where a slot's pattern differs between two tiles, some of
  // each is decoded with the other's. For unit patterns that differ by d, and a covariance C, the
  // mismatch is |d|^2 d C d'. At an edge, it is that of one bin.
  [[nodiscard]] Damage leak_in_time(float mismatch) const noexcept {
    return tuning_->block_leak * mismatch * leak_;
  }
  [[nodiscard]] Damage leak_at_edge(float mismatch) const noexcept {
    return tuning_->edge_leak * mismatch * leak_;
  }

 private:
  const Tuning* tuning_ = nullptr;
  SlotValues noise_{};
  float noise_cues_ = 0;
  Damage leak_;
};

// All that for one block.
class DistortionModel {
 public:
  // `noise` is what Opus has added of late. The tuning and the loudness must outlive this.
  DistortionModel(const Tuning& tuning, const Loudness& loudness, const Texture& texture,
                  const SlotTable& noise) noexcept;

  [[nodiscard]] const Tuning& tuning() const noexcept { return tuning_; }
  [[nodiscard]] const Loudness& loudness() const noexcept { return loudness_; }
  [[nodiscard]] const Texture& texture() const noexcept { return texture_; }
  [[nodiscard]] const BandModel& band(int index) const noexcept { return bands_[index]; }

  [[nodiscard]] const Sensitivity& of_cell(int cell) const noexcept { return cells_[cell]; }
  [[nodiscard]] Sensitivity of_cells(int first, int last) const noexcept;
  [[nodiscard]] Sensitivity of_band(int band) const noexcept {
    return of_cells(first_cell(band), first_cell(band + 1));
  }

 private:
  const Tuning& tuning_;
  const Loudness& loudness_;
  Texture texture_;
  std::array<BandModel, kBands> bands_;
  std::array<Sensitivity, kCells> cells_;
};

}  // namespace bearing
