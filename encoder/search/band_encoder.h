#pragma once

#include <array>
#include <span>

#include "codec/dsp/spectrum.h"
#include "codec/format/beams.h"

namespace bearing {

// Where a band's weighted energy went.
struct BandLoad {
  std::array<float, kMaxSlots> slots{};  // in shares of it
  float lost = 0;
  float lost_purity = 0;  // about how much of the loss one more slot would take

  // The weighted energy that a decoder makes of a unit in each slot.
  std::array<float, kMaxSlots> exposures{};

  float gain = 1;        // on the slots, that keeps the band's level
  float fill_power = 0;  // that each harmonic should get from the decoder's fill
};

// The energy that signatures put in each slot.
using SlotEnergies = std::array<float, kMaxSlots>;

// Takes one band from the scene to the slots, once its beams are chosen.
class BandEncoder {
 public:
  BandEncoder(const StreamConfig& config, int band);

  void observe(std::span<const Spectrum> scene) noexcept;

  [[nodiscard]] ConstRows covariance() const noexcept { return covariance_.all(); }

  // Says how far each direction stands out of the ambience, holding on to `last` where it can.
  void choose_directness(SlotList& slots, const SlotList& last) noexcept;

  void set_slots(const SlotList& slots) noexcept;
  [[nodiscard]] const BandMatrices& matrices() const noexcept { return matrices_; }

  // Shares what the slots lose between their gain and the decoder's fill. With `isotropic`, all of
  // it is taken for a diffuse field.
  BandLoad balance(const SlotEnergies& of_signatures, bool isotropic) noexcept;

  void downmix(float gain, std::span<const Spectrum> scene, std::span<Spectrum> slots) noexcept;

 private:
  struct Loss {
    float energy;      // weighted
    float dimensions;  // that an equal loss of a diffuse field would have for each unit of power
  };

  void measure_slots() noexcept;
  Loss measure_loss() noexcept;
  float purity(ConstRows covariance, float energy) noexcept;
  float source_snr(int source, float ambient_power) noexcept;
  float weighted_dot(std::span<const float> a, std::span<const float> b) noexcept;

  BinRange bins_;
  BandMatrices matrices_;
  int count_ = 0;
  float energy_ = 0;
  float last_energy_ = 0;  // at the last balance(), with that of the signatures
  Matrix weights_, row_;
  Matrix covariance_, error_, error_images_, lost_;  // (harmonics, harmonics)
  Matrix downmix_, source_beams_;                    // (harmonics, slots)
  Matrix upmix_, images_;                            // (slots, harmonics)
  Matrix slot_covariance_, source_images_;           // (slots, slots)
  Matrix source_sums_;  // for each source: its power, and what a unit of ambience adds to that
  Matrix to_slots_;
};

// The ambience level for a fill of `fill_power`, made from a slot of `residual_energy`.
int choose_ambience(float fill_power, float residual_energy, int last_level) noexcept;

}  // namespace bearing
