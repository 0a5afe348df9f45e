// Shares the bitrate between the slots, and decides how far up in frequency each is used.
//
// It minimises the harm (see loudness.h). At the best split a bit spares the same harm wherever it
// goes; that price also tells the searches what their metadata may cost.
#pragma once

#include <array>

#include "encoder/model/loudness.h"
#include "encoder/model/opus_model.h"
#include "encoder/model/slot_levels.h"
#include "encoder/search/band_encoder.h"
#include "encoder/search/beam_search.h"
#include "encoder/settings.h"

namespace bearing {

struct Allocation {
  std::array<float, kMaxSlots> shares{};  // of the slots' bits, in proportion
  std::array<int, kMaxSlots> bandwidths_hz{};
  float demand = 1;   // for bits, against the average block
  float bitrate = 0;  // that the slots should have in the average block
};

class Allocator {
 public:
  // `loudness` is that of the block in hand, and must outlive this.
  Allocator(const RatePlan& plan, const Loudness& loudness);

  [[nodiscard]] int slot_count(int band) const noexcept;
  [[nodiscard]] SearchCosts costs(int band) const noexcept;

  // (slots, bands): what Opus has added of late, as a share of each slot.
  [[nodiscard]] ConstRows noise() const noexcept { return noise_.all(); }

  // The harm that one bit of a packet is worth.
  [[nodiscard]] float bit_price() const noexcept;

  // Says what the block's metadata came to. Beyond their share of the rate, the bands get dearer.
  void spend_metadata(int band_bits, int other_bits) noexcept;

  // Ends the block.
  Allocation allocate(const BlockParameters& block, const std::array<BandLoad, kBands>& loads,
                      const SlotLevels& levels) noexcept;

 private:
  using Widths = std::array<int, kMaxSlots>;

  void learn_noise(int band, const SlotList& slots, const BandLoad& load,
                   const SlotLevels& levels) noexcept;
  void learn_cuts(int band, const SlotList& slots, const BandLoad& load) noexcept;
  void follow_quality(float target_error) noexcept;
  float split(const Widths& widths, float bitrate) noexcept;
  void choose_widths() noexcept;
  [[nodiscard]] float band_loudness(int band) const noexcept;
  [[nodiscard]] float long_term_rate() const noexcept;

  RatePlan plan_;
  const Loudness& loudness_;
  OpusModel model_;
  float audio_bitrate_, metadata_bitrate_;
  int blocks_ = 0;  // with sound, up to the length of the longest memory

  std::array<float, kBands> distortions_{};
  float error_ = 0;  // that the block is expected to have at the ears
  float mean_loudness_ = 0;
  float price_;  // of 1 bit/s
  float metadata_surcharge_ = 1;

  // (slots, bands)
  Matrix importance_, long_term_importance_;  // the harm for each unit of Opus's noise
  Matrix cut_harm_;                           // of leaving the slot out
  Matrix noise_;                              // that the search can expect

  Matrix harm_;  // (slots, qualities)
  std::array<int, kMaxSlots> qualities_{};
  Widths allowed_widths_{}, last_widths_{};
};

}  // namespace bearing
