#pragma once

#include <array>
#include <span>

#include "codec/dsp/spectrum.h"
#include "codec/format/beams.h"

namespace bearing {

// Where a band's weighted energy went, as shares of it.
struct BandLoad {
  std::array<float, kMaxSlots> slots{};
  float lost = 0;
  float lost_purity = 0;  // about how much of the loss one more slot would take
};

// Takes one band from the scene to the transport, once its beams are chosen.
class BandEncoder {
 public:
  BandEncoder(const StreamConfig& config, int band);

  void observe(std::span<const Spectrum> scene) noexcept;

  // Of the observed block, under the harmonic weights.
  [[nodiscard]] float energy() const noexcept { return energy_; }

  // Of the observed block in its strongest harmonic, as the power of a white noise in AmbiX.
  [[nodiscard]] float density() const noexcept { return density_; }

  [[nodiscard]] ConstRows covariance() const noexcept { return covariance_.all(); }

  // Says how far each direction stands out of the ambience, holding on to `last` where it can.
  void choose_directness(SlotList& slots, const SlotList& last) noexcept;

  // Sets the ambience level for the slots in `parameters`. With `isotropic`, all that they lose
  // is taken for a diffuse field.
  BandLoad choose_ambience(BandParameters& parameters, int last_level, bool isotropic) noexcept;

  // Applies the beams last given to choose_ambience(), with the gain that keeps the band's level.
  void downmix(std::span<const Spectrum> scene, std::span<Spectrum> transport) noexcept;

 private:
  struct Loss {
    float energy;      // weighted
    float dimensions;  // that an equal loss of a diffuse field would have for each unit of power
  };

  void set_slots(const SlotList& slots) noexcept;
  Loss measure_loss() noexcept;
  float purity(ConstRows covariance, float energy) noexcept;
  float source_snr(int source, float ambient_power) noexcept;
  float weighted_dot(std::span<const float> a, std::span<const float> b) noexcept;

  BinRange bins_;
  float white_energy_;  // of unit white noise over a block
  BandMatrices matrices_;
  int count_ = 0;
  float energy_ = 0, density_ = 0, gain_ = 1;
  Matrix weights_, row_;
  Matrix covariance_, error_, error_images_, lost_;  // (harmonics, harmonics)
  Matrix downmix_, source_beams_;                    // (harmonics, slots)
  Matrix upmix_, images_;                            // (slots, harmonics)
  Matrix slot_covariance_, source_images_;           // (slots, slots)
  Matrix source_sums_;  // for each source: its power, and what a unit of ambience adds to that
  Matrix to_transport_;
};

}  // namespace bearing
