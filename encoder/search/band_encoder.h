#pragma once

#include <array>
#include <span>

#include "codec/dsp/spectrum.h"
#include "codec/format/beams.h"
#include "encoder/model/demand.h"

namespace bearing {

// How a band keeps its level, though its slots miss some of it.
struct BandBalance {
  BandLoad load;
  SlotValues gains{};    // on the slots
  float fill_power = 0;  // that each harmonic should get from the decoder's fill
};

// Takes one band from the scene to the slots, once its beams are chosen.
class BandEncoder {
 public:
  BandEncoder(const StreamConfig& config, const Tuning& tuning, int band);

  void observe(std::span<const Spectrum> scene) noexcept;

  [[nodiscard]] ConstRows covariance() const noexcept { return covariance_.all(); }

  // Says how far each direction stands out of the ambience, holding on to `last` where it can.
  SlotList with_directness(SlotList slots, const SlotList& last) noexcept;

  void set_slots(const SlotList& slots) noexcept;
  [[nodiscard]] const BandMatrices& matrices() const noexcept { return matrices_; }

  // Shares what the slots lose between their gain and the decoder's fill. With `isotropic`, all of
  // it is taken for a diffuse field. `layers` is the energy that signatures put in each slot.
  BandBalance balance(const DistortionModel& model, const SlotValues& layers,
                      bool isotropic) noexcept;

  void downmix(const SlotValues& gains, std::span<const Spectrum> scene,
               std::span<Spectrum> slots) noexcept;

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

  const Tuning& tuning_;
  int band_;
  BinRange bins_;
  BandMatrices matrices_;
  SlotList slots_;
  float energy_ = 0;
  Matrix weights_, row_;
  Matrix covariance_, error_, error_images_, lost_;  // (harmonics, harmonics)
  Matrix downmix_, source_beams_;                    // (harmonics, slots)
  Matrix upmix_, images_;                            // (slots, harmonics)
  Matrix slot_covariance_, source_images_;           // (slots, slots)
  Matrix source_sums_;  // for each source: its power, and what a unit of ambience adds to that
  Matrix to_slots_;
};

// The ambience level for a fill of `fill_power`, made from a slot of `residual_energy`.
int choose_ambience(float fill_power, float residual_energy, int last_level,
                    const Tuning& tuning) noexcept;

}  // namespace bearing
