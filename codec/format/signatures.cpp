#include "codec/format/signatures.h"

#include <cmath>
#include <utility>

#include "codec/dsp/rank_one.h"

namespace bearing {
namespace {

constexpr int kMaxBins = Framing::standard().bins();

// rows += gain (rows . pick) shift
void add_part(ConstComplexRows pick, float gain, ConstComplexRows shift, ComplexRows rows,
              std::span<Complex> parts) {
  project(rows, pick, parts);
  for (Complex& part : parts.first(rows.rows())) part *= gain;
  add_outer(parts, shift, rows);
}

void take_part(ConstComplexRows pick, ConstComplexRows shift, ComplexRows row) {
  Complex part;
  add_part(pick, -1, shift, row, {&part, 1});
}

float length(ConstComplexRows row) { return std::sqrt(dot(row, row).real()); }

ConstComplexRows row_of(const ComplexMatrix& matrix, int row) { return matrix.all().slice(row, 1); }
ComplexRows row_of(ComplexMatrix& matrix, int row) { return matrix.all().slice(row, 1); }

// Room for a value in each bin, which need not be cleared as an array of Complex would be.
class BinValues {
 public:
  std::span<Complex> all() { return {reinterpret_cast<Complex*>(parts_), kMaxBins}; }

 private:
  float parts_[2 * kMaxBins];
};

}  // namespace

float pattern_step(int step) noexcept { return std::exp2(-0.5f * static_cast<float>(step + 3)); }

bool orthonormalize(ComplexRows rows, int row, int anchors) noexcept {
  const ComplexRows pattern = rows.slice(row, 1);
  const float whole = length(pattern);
  for (int acn = 0; acn < anchors; ++acn) pattern.set(0, acn, 0);
  for (int before = 0; before < row; ++before) {
    take_part(rows.slice(before, 1), rows.slice(before, 1), pattern);
  }
  const float left = length(pattern);
  const bool usable = left >= kShortestRow * std::max(whole, kShortestRow * kShortestRow);
  scale(pattern, usable ? 1 / left : 0);
  return usable;
}

void add_levels(const Layer& layer, int anchors, ComplexRows pattern,
                LayerPrediction& prediction) noexcept {
  const float step = pattern_step(layer.step);
  for (int acn = 0; acn < pattern.columns(); ++acn) {
    const Complex change = step * Complex(layer.levels[2 * acn], layer.levels[2 * acn + 1]);
    if (acn < anchors) {
      prediction[acn] += kPredictionSteps * change;
    } else {
      pattern.add(0, acn, change);
    }
  }
}

SignatureBasis::SignatureBasis(int harmonics)
    : picks_(kMaxDepth, harmonics),
      turn_picks_(picks_),
      return_picks_(picks_),
      spreads_(picks_),
      turns_(picks_) {}

void SignatureBasis::split(Spectrum& scene, Signals& signals) const noexcept {
  const ComplexRows rows{scene.rows(bins_)};
  BinValues parts;
  for (int layer = 0; layer < depth_; ++layer) {
    add_part(row_of(picks_, layer), -1, row_of(spreads_, layer), rows, parts.all());
    for (int i = 0; i < bins_.size(); ++i) signals[layer][bins_.first + i] = -parts.all()[i];
  }
  for (int layer = 0; layer < depth_; ++layer) {
    add_part(row_of(turn_picks_, layer), -1, row_of(turns_, layer), rows, parts.all());
  }
}

void SignatureBasis::join(const Signals& signals, Spectrum& scene) const noexcept {
  const ComplexRows rows{scene.rows(bins_)};
  BinValues parts;
  for (int layer = depth_ - 1; layer >= 0; --layer) {
    add_part(row_of(return_picks_, layer), -1, row_of(turns_, layer), rows, parts.all());
  }
  for (int layer = 0; layer < depth_; ++layer) {
    add_outer(std::span(signals[layer]).subspan(bins_.first), row_of(spreads_, layer), rows);
  }
}

void SignatureBasis::build_turn(int layer, std::span<const float> beam) noexcept {
  const ComplexRows turned = row_of(return_picks_, layer);
  const ComplexRows target = row_of(turn_picks_, layer);
  copy(row_of(picks_, layer), turned);
  for (int before = 0; before < layer; ++before) {
    take_part(row_of(turn_picks_, before), row_of(turns_, before), turned);
  }
  clear(target);
  std::ranges::copy(beam, target.parts[0].begin());

  // In phase with the beam, the pattern is nearest to it, and the turn is the least.
  const Complex overlap = dot(turned, target);
  const float size = std::sqrt(std::norm(overlap));
  const Complex phase = size < kShortestRow ? 1 : std::conj(overlap) / size;
  const Complex share = std::conj(1.0f + phase * overlap) / std::norm(1.0f + phase * overlap);
  const ComplexRows turn = row_of(turns_, layer);
  for (int acn = 0; acn < turn.columns(); ++acn) {
    const Complex aligned = phase * turned(0, acn);
    turn.set(0, acn, aligned + beam[acn]);
    turned.set(0, acn, share * aligned);
    target.set(0, acn, std::conj(share) * beam[acn]);
  }
}

Signatures::Signatures(const StreamConfig& config)
    : config_(config),
      weights_(root_weights(config)),
      inverse_weights_(root_weights(config, true)) {
  if (config.version == 1) return;
  const int harmonics = config.scene.harmonics();
  now_.patterns = ComplexMatrix(kMaxSignatures * kMaxDepth, harmonics);
  now_.predictions.resize(kMaxSignatures * kMaxDepth);
  before_ = now_;
  units_ = ComplexMatrix(kMaxDepth, harmonics);
  bases_.assign(kMaxSignatures + kBands, SignatureBasis(harmonics));
}

void Signatures::configure(const StreamConfig& config) noexcept {
  config_ = config;
  set_root_weights(config, false, weights_);
  set_root_weights(config, true, inverse_weights_);
}

void Signatures::update(const BlockParameters& block) noexcept {
  std::swap(now_, before_);
  for (int index = 0; index < block.signatures.count; ++index) update_signature(index, block);
}

void Signatures::update_signature(int index, const BlockParameters& block) noexcept {
  const Signature& signature = block.signatures[index];
  const int anchored = anchors(config_, block.bands[signature.home]);
  const bool has_levels = signature.has_levels();
  for (int depth = 0; depth < signature.depth; ++depth) {
    const Layer& layer = signature.layers[depth];
    const ComplexRows pattern = row_of(now_.patterns, index * kMaxDepth + depth);
    LayerPrediction& prediction = now_.predictions[index * kMaxDepth + depth];
    if (layer.kind == Layer::fresh) {
      clear(pattern);
      prediction = {};
    } else {
      copy(row_of(before_.patterns, signature.from * kMaxDepth + depth), pattern);
      prediction = before_.predictions[signature.from * kMaxDepth + depth];
    }
    if (!has_levels) continue;

    const ComplexRows unit = row_of(units_, depth);
    weigh(pattern, weights_[signature.home], 1, unit);
    orthonormalize(units_.all(), depth, anchored);
    if (layer.kind == Layer::kept) continue;
    add_levels(layer, anchored, unit, prediction);
    weigh(unit, inverse_weights_[signature.home], 1, pattern);
    orthonormalize(units_.all(), depth, anchored);
  }
}

void Signatures::build(int band, const BlockParameters& block,
                       const BandMatrices& matrices) noexcept {
  const int room = matrices.slot_count() - config_.pair_slots();
  const int anchored = anchors(config_, block.bands[band]);
  int count = first_basis_[band];
  for (int index = 0; index < block.signatures.count && room > 0; ++index) {
    const Signature& signature = block.signatures[index];
    const int first = std::max(signature.first, first_cell(band));
    const int last = std::min(signature.last, first_cell(band + 1));
    if (first >= last) continue;

    SignatureBasis& basis = bases_[count++];
    basis.bins_ = config_.framing.cells(first, last);
    basis.depth_ = std::min(signature.depth, room);
    for (int layer = 0; layer < basis.depth_; ++layer) {
      weigh(pattern(index, layer), weights_[band], 1, row_of(basis.picks_, layer));
      orthonormalize(basis.picks_.all(), layer, anchored);
      basis.build_turn(layer, matrices.units()[config_.pair_slots() + layer]);
      basis.predictions_[layer] = prediction(index, layer);
    }

    // From weighted harmonics to N3D.
    const auto used = [&](ComplexMatrix& rows) { return rows.all().slice(0, basis.depth_); };
    weigh(used(basis.picks_), inverse_weights_[band], 1, used(basis.spreads_));
    weigh(used(basis.turns_), inverse_weights_[band], 1, used(basis.turns_));
    for (ComplexMatrix* picks : {&basis.picks_, &basis.turn_picks_, &basis.return_picks_}) {
      weigh(used(*picks), weights_[band], 1, used(*picks));
    }
  }
  first_basis_[band + 1] = count;
}

}  // namespace bearing
