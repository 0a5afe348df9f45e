// Shares the bitrate between the slots, and decides how far up in frequency each is used.
//
// It minimises the sum over the bands of loudness times the root of the relative distortion. At
// the best split a bit is worth the same wherever it goes; that price also tells the beam search
// what its metadata may cost.
#pragma once

#include <array>

#include "encoder/band_encoder.h"
#include "encoder/beam_search.h"
#include "encoder/opus_model.h"
#include "encoder/settings.h"

namespace bearing {

struct Allocation {
  std::array<float, kMaxSlots> shares{};  // of the slots' bits, in proportion
  std::array<int, kMaxSlots> bandwidths_hz{};
  float demand = 1;  // for bits, against the average block
};

class Allocator {
 public:
  explicit Allocator(const RatePlan& plan);

  // Starts a block, with the weighted energy of each band.
  void weigh(const std::array<float, kBands>& energies) noexcept;

  [[nodiscard]] int slot_count(int band) const noexcept;
  [[nodiscard]] SearchCosts costs(int band) const noexcept;

  // Says what the block's metadata came to. Beyond its share of the rate, it gets dearer.
  void spend_metadata(int bits) noexcept;

  // Ends the block.
  Allocation allocate(const BlockParameters& block,
                      const std::array<BandLoad, kBands>& loads) noexcept;

 private:
  using Widths = std::array<int, kMaxSlots>;

  void learn(int band, const SlotList& slots, const BandLoad& load) noexcept;
  float split(const Widths& widths, float bitrate) noexcept;
  void choose_widths() noexcept;
  [[nodiscard]] float long_term_rate() const noexcept;

  RatePlan plan_;
  OpusModel model_;
  float audio_bitrate_;
  int blocks_ = 0;  // with sound, up to the length of the longest memory

  std::array<float, kBands> loudness_shares_{}, distortions_{};
  float peak_density_ = 0, loudness_ = 0, mean_loudness_ = 0;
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
