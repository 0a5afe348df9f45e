#pragma once

#include <array>
#include <span>
#include <vector>

#include "codec/format/signatures.h"
#include "codec/format/syntax.h"
#include "encoder/band_encoder.h"

namespace bearing {

// The stereo pair: it makes the mix, and has the scene get what it can from it.
class PairEncoder {
 public:
  explicit PairEncoder(const StreamConfig& config);

  // Starts a block. A head-locked pair is the last two channels of `recorded`.
  void mix(std::span<const Spectrum> scene, std::span<const Spectrum> recorded) noexcept;

  // Writes left and right.
  void write(std::span<Spectrum> transport) const noexcept;

  // How much of the pair a band of `count` slots can use, if the pair has this rate.
  int choose_anchors(int band, int count, float pair_bitrate, float noise) noexcept;

  // The rate that the pair needs for the anchors chosen.
  [[nodiscard]] float least_bitrate() const noexcept;

  // Sets the pair's gain and the predictions of a band with anchors. The load's gain becomes one
  // that the pair can have, and its exposures take in the predictions. `bit_prices` is, for each
  // slot, the energy in it that is worth one bit.
  void predict(int band, const BandContext& context, ConstRows slot_covariance,
               std::span<const SignatureBasis> signatures, std::span<const float> bit_prices,
               BandParameters& parameters, BandLoad& load) noexcept;

  // The share of a beam's energy that the last prediction left.
  [[nodiscard]] float unpredicted(int band, int slot) const noexcept {
    return unpredicted_[band][slot];
  }

 private:
  // Of the mid and the side, over some bins of a block.
  struct Moments {
    float mid = 0, side = 0, both = 0;
  };

  [[nodiscard]] Moments moments(BinRange bins) const noexcept;
  [[nodiscard]] float head_locked_energy(BinRange bins) const noexcept;
  void choose_gain(int band, int last, BandParameters& parameters, BandLoad& load) const noexcept;

  StreamConfig config_;
  std::vector<Spectrum> parts_;  // by hop: mid, side, and head-locked left and right
  std::array<int, kBands> anchors_{};
  std::array<std::array<float, kMaxSlots>, kBands> unpredicted_{};
};

}  // namespace bearing
