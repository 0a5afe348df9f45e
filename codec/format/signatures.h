// A held tone reaches the microphone along every path at once, so its pattern over the harmonics is
// complex, and unlike any beam. Within a signature the first slots carry such patterns, and what
// they leave is turned to lie along the remaining beams (spec 6.13 and 6.14).
#pragma once

#include <array>
#include <span>
#include <vector>

#include "codec/dsp/complex_matrix.h"
#include "codec/format/beams.h"

namespace bearing {

// How much of the mid and of the side of a stereo pair is added to a layer's slot.
using LayerPrediction = std::array<Complex, 2>;

// What one level stands for: in a pattern of unit length, and in its prediction.
float pattern_step(int step) noexcept;
inline constexpr float kPredictionSteps = 2;

// Gives `row` unit length, without the first `anchors` harmonics and at right angles to the rows
// before it. A row that was all but spanned already becomes zero, and the result is false.
bool orthonormalize(ComplexRows rows, int row, int anchors) noexcept;

// Adds a layer's levels to a pattern in weighted harmonics, and to its prediction.
void add_levels(const Layer& layer, int anchors, ComplexRows pattern,
                LayerPrediction& prediction) noexcept;

// The part of a signature that lies in one band.
class SignatureBasis {
 public:
  // By layer and bin.
  using Signals = std::array<std::vector<Complex>, kMaxDepth>;

  explicit SignatureBasis(int harmonics);

  [[nodiscard]] BinRange bins() const noexcept { return bins_; }
  [[nodiscard]] int depth() const noexcept { return depth_; }
  [[nodiscard]] const LayerPrediction& prediction(int layer) const noexcept {
    return predictions_[layer];
  }

  // Takes the layers' signals out of an N3D scene, and leaves nothing along the beams that they
  // replace.
  void split(Spectrum& scene, Signals& signals) const noexcept;

  // The inverse.
  void join(const Signals& signals, Spectrum& scene) const noexcept;

 private:
  friend class Signatures;

  // A mirror that swaps a layer with its beam, as far as the rest of the scene can tell.
  void build_turn(int layer, std::span<const float> beam) noexcept;

  BinRange bins_{};
  int depth_ = 0;
  std::array<LayerPrediction, kMaxDepth> predictions_{};

  // (layers, harmonics). Each step adds a row of the last two, times the scene's part along a row
  // of the first three.
  ComplexMatrix picks_, turn_picks_, return_picks_;
  ComplexMatrix spreads_, turns_;
};

// The patterns that the metadata has built up since the last key packet. Only the constructor
// allocates.
class Signatures {
 public:
  explicit Signatures(const StreamConfig& config);

  // For a key packet that changes the weights.
  void configure(const StreamConfig& config) noexcept;

  // Moves on to the next block. Then every band must be built, from the lowest up.
  void update(const BlockParameters& block) noexcept;
  void build(int band, const BlockParameters& block, const BandMatrices& matrices) noexcept;

  [[nodiscard]] std::span<const SignatureBasis> in_band(int band) const noexcept {
    return std::span(bases_).subspan(first_basis_[band],
                                     first_basis_[band + 1] - first_basis_[band]);
  }

  // One row, in N3D and of any length.
  [[nodiscard]] ConstComplexRows pattern(int signature, int layer) const noexcept {
    return now_.patterns.all().slice(signature * kMaxDepth + layer, 1);
  }
  [[nodiscard]] const LayerPrediction& prediction(int signature, int layer) const noexcept {
    return now_.predictions[signature * kMaxDepth + layer];
  }

 private:
  struct State {
    ComplexMatrix patterns;
    std::vector<LayerPrediction> predictions;
  };

  void update_signature(int index, const BlockParameters& block) noexcept;

  StreamConfig config_;
  Matrix weights_, inverse_weights_;
  State now_, before_;
  ComplexMatrix units_;
  std::vector<SignatureBasis> bases_;
  std::array<int, kBands + 1> first_basis_{};
};

}  // namespace bearing
