// Keeps the file to its bitrate or its quality, and shares the bits between blocks and slots.
//
// At the best split a bit saves the same harm wherever it goes. That price decides the bytes of
// each stream and how far up in frequency it is used, and tells the searches what their metadata
// may cost. The size of each packet comes back one block later.
#pragma once

#include <array>

#include "encoder/model/demand.h"
#include "encoder/model/opus_model.h"
#include "encoder/rate/settings.h"

namespace bearing {

// By Opus stream: the head-locked pair, if there is one, then the slots.
using StreamBytes = std::array<int, kMaxSlots + 1>;

// What a packet needs before its streams get their shares.
struct PacketNeeds {
  std::size_t metadata_bytes = 0;
  StreamBytes least{};   // with fewer, a stream is left out; 0 if it is silent
  StreamBytes wanted{};  // the least that it should have, if the rate may vary
};

struct Budget {
  StreamBytes bytes{}, bandwidths_hz{};
};

class RateControl {
 public:
  explicit RateControl(const RatePlan& plan);

  // For the next block.
  [[nodiscard]] Outlook outlook() const noexcept;

  Budget allocate(const Demand& demand, const PacketNeeds& needs) noexcept;

  // Takes the size that the last budget's packet came to, without a mix.
  void spent(std::size_t packet_bytes) noexcept;

 private:
  using BySlot = std::array<int, kMaxSlots>;

  // Of the block in hand, in bit/s.
  struct Supply {
    float usual, least, most;
  };

  void learn(const Demand& demand) noexcept;
  void follow_quality(const Demand& demand) noexcept;
  Supply supply(const PacketNeeds& needs) noexcept;
  float split(const BySlot& widths, Supply supply) noexcept;
  void choose_widths() noexcept;
  [[nodiscard]] StreamBytes share_out(const BySlot& widths, int bytes,
                                      const PacketNeeds& needs) const noexcept;
  [[nodiscard]] float averaging(float rate) const noexcept;

  RatePlan plan_;
  const Tuning& tuning_;
  OpusModel opus_;
  int blocks_ = 0;  // with sound, as far as the averages care

  float price_;            // of 1 bit/s, on average
  float debt_bytes_;       // how far the file is ahead of its bitrate
  float side_bytes_;       // a packet's average, outside its Opus frames
  float quality_bitrate_;  // that the streams get at a constant quality

  // (slots, bands)
  Matrix importance_, long_term_importance_, worth_;
  SlotTable noise_{};

  Matrix harm_;  // (slots, qualities)
  BySlot qualities_{}, allowed_widths_{}, last_widths_{};
};

}  // namespace bearing
