// Chooses a block's signatures. Each held signature and each other peak of the spectrum makes one
// candidate; dynamic programming then picks those that pay, and their edges.
#pragma once

#include <vector>

#include "encoder/search/signature_fit.h"

namespace bearing {

class SignatureSearch {
 public:
  // `held` must outlive this. With `all_key` no signature lasts.
  SignatureSearch(const StreamConfig& config, const Tuning& tuning, const Signatures& held,
                  bool all_key);

  struct Terms {
    float price;  // the harm of one bit
    int most_bits;
    bool key;
  };

  struct Choice {
    SignatureList list;
    int bits = 0;
  };

  // The result lasts until the next call.
  const Choice& choose(std::span<const Spectrum> scene, const DistortionModel& model,
                       const ChosenBeams& beams, Terms terms, const SignatureList& last) noexcept;

 private:
  // The last signature on the best way to fill the cells below some edge.
  struct Step {
    float gain = 0;
    int candidate = -1, first = 0, last = 0;
  };

  void propose(const SignatureList& last) noexcept;
  [[nodiscard]] Stretch skirt(int peak) const noexcept;
  float gain_in(int cell, const Candidate& candidate) noexcept;
  void place(int index, float price) noexcept;
  void collect(Terms terms, const SignatureList& last) noexcept;

  StreamConfig config_;
  bool all_key_;
  CellModel model_;
  SignatureFit fit_;
  std::vector<Candidate> candidates_;
  int count_ = 0;
  std::array<Step, kSoughtCells + 1> steps_{};
  ComplexMatrix units_;
  int units_band_ = -1;
  Choice choice_;
};

}  // namespace bearing
