#pragma once

#include <array>

#include "encoder/beam_search.h"
#include "encoder/settings.h"

namespace bearing {

// Where a band's energy went, as shares of it.
struct BandLoad {
  float energy = 0;
  std::array<float, kMaxSlots> slots{};
  float lost = 0;
  float lost_dimensions = 0;
};

using BlockLoad = std::array<BandLoad, kBands>;

struct Allocation {
  std::array<float, kMaxSlots> shares{};
  std::array<int, kMaxSlots> bandwidth_hz{};
  float demand = 1;
};

class Allocator {
 public:
  explicit Allocator(const RatePlan& plan);

  void weigh(const std::array<float, kBands>& energies) noexcept;
  [[nodiscard]] int slot_count(int band) const noexcept;
  [[nodiscard]] SearchCosts costs(int band) const noexcept;
  Allocation allocate(const BlockLoad& load) noexcept;

 private:
  using Importance = std::array<std::array<float, kBands>, kMaxSlots>;
  float solve(const Importance& importance, float bitrate,
              std::array<float, kMaxSlots>& rates) noexcept;
  void choose_widths(const Importance& importance) noexcept;

  RatePlan plan_;
  float audio_bitrate_;
  std::array<float, kBands> weights_{}, distortion_{};
  float loudness_ = 0, mean_loudness_ = 0, price_ = 0;
  int blocks_ = 0;
  std::array<int, kMaxSlots> widths_{}, last_widths_{};
  std::array<float, kMaxSlots> levels_{};
  Importance slow_{}, fast_{};
  Importance noise_{};
};

}  // namespace bearing
