#pragma once

#include <array>
#include <vector>

#include "codec/matrix.h"
#include "codec/parameters.h"

namespace bearing {

// What a choice of beams is charged for, each as a share of the band's energy.
struct SearchCosts {
  std::array<float, kMaxSlots> noise{};  // that Opus adds to each slot, as a share of the slot
  float bit = 0;                         // a bit of metadata
};

class BeamSearch {
 public:
  explicit BeamSearch(const StreamConfig& config);

  // Call for each band in turn, from the lowest.
  SlotList choose(int band, ConstRows covariance, int count, const SearchCosts& costs) noexcept;

 private:
  struct Choice {
    SlotList slots;
    Matrix basis, through;
    std::array<float, kMaxSlots> energy{};
    float cost = 0;
  };
  struct Band {
    std::vector<float> weights;
    Matrix coarse;
    Choice last;
  };

  void load(int beam, std::span<float> row) const noexcept;
  void evaluate(Choice& choice) noexcept;
  void consider(const SlotList& slots) noexcept;
  float change_cost(int slot, int beam, std::span<const float> unit, float energy) const noexcept;
  int bits(int slot, int beam) const noexcept;
  void project_out(const SlotList& slots, int skipped) noexcept;
  int best_beam(int slot, bool in_order) noexcept;
  SlotList greedy(SlotList slots, int count) noexcept;
  SlotList arranged(const SlotList& slots) const noexcept;

  StreamConfig config_;
  Matrix steering_;
  std::vector<int> coarse_beams_;
  std::vector<Band> bands_;
  int band_ = 0;
  SearchCosts costs_;
  Matrix covariance_, others_, others_t_, projector_, near_, rest_, through_;
  const Choice* previous_ = nullptr;
  const Choice* below_ = nullptr;
  Choice best_, trial_, before_, none_;
};

}  // namespace bearing
