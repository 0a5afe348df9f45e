#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "codec/dsp/spectrum.h"
#include "codec/format/config.h"

namespace bearing {

// Makes an incoherent copy of the residual for each harmonic. A copy is the residual a few hops
// ago, turned by quarters in phase, with a delay and turn that change every few bins. Each copy is
// held to the residual's present level, so a transient leaves no echo (spec 6.6).
class Decorrelator {
 public:
  explicit Decorrelator(const StreamConfig& config);

  // Moves on to the next hop. Every band must then be pushed.
  void advance() noexcept { now_ = (now_ + 1) % kHistory; }

  // Stores one band of a transport channel as the residual. A negative channel stores silence.
  void push(int band, const Spectrum& transport, int channel) noexcept;

  // Writes that band of the copies, times `gain`.
  void spread(int band, float gain, Spectrum& copies) const noexcept;

  void reset() noexcept;

 private:
  friend class MixedCopies;

  static constexpr int kDelays = 3;
  static constexpr int kHistory = kDelays + 1;

  [[nodiscard]] int hop_before(int delay) const noexcept {
    return (now_ + kHistory - delay) % kHistory;
  }

  [[nodiscard]] std::array<float, kDelays> delay_gains(int band, float gain) const noexcept;

  Framing framing_;
  int harmonics_;
  std::vector<std::uint8_t> taps_;  // (groups of bins, harmonics): 4 (delay - 1) + quarter turns
  std::array<std::vector<Complex>, kHistory> history_;
  std::array<std::array<float, kBands>, kHistory> power_{};
  int now_ = 0;
};

// A decorrelator's copies times a matrix, without making the copies. Each copy is one of six
// signals or its negative, so the matrix folds into six rows for each group of bins.
class MixedCopies {
 public:
  // The decorrelator in every call must have this configuration.
  explicit MixedCopies(const StreamConfig& config);

  // `mix` is (harmonics, harmonics), and holds until the band is set again.
  void set(int band, ConstRows mix) noexcept;

  // Adds to that band of `out` what Decorrelator::spread() would give, times the mix.
  void add(const Decorrelator& decorrelator, int band, float gain, Spectrum& out) noexcept;

 private:
  static constexpr int kSignals = 2 * Decorrelator::kDelays;

  Framing framing_;
  Matrix signs_;   // (groups of bins x signals, harmonics)
  Matrix folded_;  // the same, but a group that two bands share appears twice
  Spectrum signals_;
};

}  // namespace bearing
