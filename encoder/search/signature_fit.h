#pragma once

#include <optional>

#include "encoder/search/cell_model.h"

namespace bearing {

// A signature that may be worth sending.
struct Candidate {
  Signature signature;
  int peak = 0;    // a cell that it must cover
  float cost = 0;  // of its bits and of the change that it makes, as harm

  // The layers as a decoder will have them.
  ComplexMatrix patterns;
};

// Fits the layers of one signature to the cells around a peak, one after the other. Each is kept,
// changed, made afresh or left out, whichever has the least harm with its bits paid for.
class SignatureFit {
 public:
  // The model and the held signatures must outlive this.
  SignatureFit(const StreamConfig& config, const Tuning& tuning, CellModel& model,
               const Signatures& held);

  // `price` is the harm of one bit. With `lasting`, what is sent now can be kept by the next block.
  void start_block(const SignatureList& last, float price, bool key, bool lasting) noexcept;

  // Continues signature `from` of the last block, or starts one. False if no layer is worth it.
  bool fit(int from, Stretch cells, int peak, Candidate& candidate) noexcept;

 private:
  // Of the layers so far. The rest is a share of the cells' energy.
  struct Progress {
    Damage damage;
    float rest, earlier_rest;
  };

  // One way of coding the layer in hand.
  struct Option {
    Layer layer;
    float harm = 0, cost = 0;
  };

  [[nodiscard]] bool is_click() const noexcept;
  bool fit_layer(Candidate& candidate) noexcept;
  void find_target(bool from_old) noexcept;
  void align_target(bool has_old) noexcept;
  void try_steps(Layer::Kind kind, float price, float leak) noexcept;
  [[nodiscard]] Layer quantise(Layer::Kind kind, int step) const noexcept;
  void adopt(const Option& option, ConstComplexRows pattern) noexcept;

  bool set_unit(ConstComplexRows pattern) noexcept;
  float share_of(ConstComplexRows pattern) noexcept;
  float earlier_share(ConstComplexRows pattern) noexcept;
  [[nodiscard]] float harm(float share, float rest, Damage leak = {}) const noexcept;
  [[nodiscard]] const BandModel& fates() const noexcept { return model_.distortion().band(band_); }
  ComplexRows row(int index) noexcept { return rows_.all().slice(index, 1); }
  ComplexRows unit() noexcept { return units_.all().slice(layer_, 1); }

  StreamConfig config_;
  const Tuning& tuning_;
  CellModel& model_;
  const Signatures& held_;
  Matrix inverse_weights_;
  const SignatureList* last_ = nullptr;
  float price_ = 0;
  bool key_ = false, lasting_ = false;

  // The signature in hand.
  int from_ = 0, peak_ = 0, band_ = 0;
  Stretch cells_{};
  Sensitivity sensitivity_;
  float energy_ = 0, earlier_energy_ = 0;
  Progress progress_{};
  ComplexMatrix units_;  // its layers so far, orthonormal in weighted harmonics

  // The layer in hand.
  int layer_ = 0;
  ComplexMatrix rows_;
  float target_ = 0;  // the share of the best pattern
  std::optional<Option> best_;
  float best_total_ = 0;
};

}  // namespace bearing
