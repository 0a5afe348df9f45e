#include "encoder/search/signature_search.h"

#include <algorithm>
#include <limits>

#include "codec/dsp/rank_one.h"
#include "codec/format/syntax.h"

namespace bearing {
namespace {

// In cells: how far from its peak a new signature is fitted, how far an edge may move in a block,
// and how far from the peak it may lie.
constexpr int kSkirtCells = 2;
constexpr int kMoveCells = 3;
constexpr int kFarthestCells = 15;

constexpr float kMoveBits = 3.5f;

// A real signal has no phase at 0 Hz, so what a pattern turns there is lost, and the deepest bass
// with it. That bin is half as wide as the others.
float lost_at_0_hz(std::span<const Complex> lowest_cell) {
  float sum = 0;
  for (const Complex value : lowest_cell.first(kHopsPerBlock)) sum += value.imag() * value.imag();
  return sum / 2;
}

}  // namespace

SignatureSearch::SignatureSearch(const StreamConfig& config, const Tuning& tuning,
                                 const Signatures& held, bool all_key)
    : config_(config),
      all_key_(all_key),
      model_(config),
      fit_(config, tuning, model_, held),
      candidates_(kSoughtCells),
      units_(kMaxDepth, config.scene.harmonics()) {
  for (Candidate& candidate : candidates_) candidate.patterns = units_;
}

const SignatureSearch::Choice& SignatureSearch::choose(std::span<const Spectrum> scene,
                                                       const DistortionModel& model,
                                                       const ChosenBeams& beams, Terms terms,
                                                       const SignatureList& last) noexcept {
  model_.load(scene, model, beams);
  const float price = terms.price / model.tuning().signature_blocks;
  fit_.start_block(last, price, terms.key, !all_key_);
  propose(last);
  steps_.fill({});
  for (int index = 0; index < count_; ++index) place(index, price);
  collect(terms, last);
  return choice_;
}

// In the order of their peaks.
void SignatureSearch::propose(const SignatureList& last) noexcept {
  std::array<int, kSoughtCells> held_at;
  held_at.fill(Signature::kNew);
  for (int index = 0; index < last.count; ++index) {
    int peak = last[index].first;
    for (int cell = peak; cell < last[index].last; ++cell) {
      if (model_.energy(cell) > model_.energy(peak)) peak = cell;
    }
    held_at[peak] = index;
  }
  count_ = 0;
  for (int cell = 0; cell < kSoughtCells; ++cell) {
    const int from = held_at[cell];
    const bool is_peak = model_.energy(cell) > model_.energy(cell + 1) &&
                         (cell == 0 || model_.energy(cell) >= model_.energy(cell - 1));
    if (from == Signature::kNew && !is_peak) continue;
    const Stretch cells =
        from == Signature::kNew ? skirt(cell) : Stretch{last[from].first, last[from].last};
    if (fit_.fit(from, cells, cell, candidates_[count_])) ++count_;
  }
}

// The cells that fall away from a peak, short of those that begin to rise to the next.
Stretch SignatureSearch::skirt(int peak) const noexcept {
  const auto farthest = [&](int way) {
    const auto inside = [](int cell) { return cell >= 0 && cell < kSoughtCells; };
    const auto lower = [&](int cell, int than) {
      return model_.energy(cell) < model_.energy(than);
    };
    int cell = peak;
    while (std::abs(cell - peak) < kSkirtCells && inside(cell + way) && lower(cell + way, cell) &&
           (!inside(cell + 2 * way) || lower(cell + 2 * way, cell))) {
      cell += way;
    }
    return cell;
  };
  return {farthest(-1), farthest(1) + 1};
}

float SignatureSearch::gain_in(int cell, const Candidate& candidate) noexcept {
  const int band = band_of_cell(cell);
  const int depth = std::min(candidate.signature.depth, model_.room(band));
  if (depth == 0) return 0;
  for (int layer = 0; layer < depth && band != units_band_; ++layer) {
    weigh(candidate.patterns.all().slice(layer, 1), model_.weights(band), 1,
          units_.all().slice(layer, 1));
    orthonormalize(units_.all(), layer, 0);
  }
  units_band_ = band;

  const Stretch one = {cell, cell + 1};
  const BandModel& fates = model_.distortion().band(band);
  Damage damage = model_.stray(cell);
  float rest = 1;
  for (int layer = 0; layer < depth; ++layer) {
    const std::span<const Complex> signal = model_.pick_up(one, band, units_.all().slice(layer, 1));
    if (cell == 0) damage += lost_at_0_hz(signal) / model_.energy(0) * Damage{1, 1};
    float energy = 0;
    for (const Complex value : signal) energy += std::norm(value);
    damage += fates.carried(layer, energy / model_.energy(cell));
    rest -= energy / model_.energy(cell);
  }
  damage += model_.rest_damage(band, depth, rest);
  return model_.harm_with_beams(one) - model_.distortion().of_cell(cell).harm(damage);
}

void SignatureSearch::place(int index, float price) noexcept {
  const Candidate& candidate = candidates_[index];
  const Signature& signature = candidate.signature;
  const int peak = candidate.peak;
  const int low = std::max({signature.first - kMoveCells, peak - kFarthestCells, 0});
  const int high = std::min({signature.last + kMoveCells, peak + 1 + kFarthestCells, kSoughtCells});
  const auto edge_cost = [&](int edge, int held) {
    const bool moves = signature.from != Signature::kNew && edge != held;
    return model_.edge_harm(edge) + (moves ? price * kMoveBits : 0);
  };

  // The best start, and then each end.
  Step step = {-std::numeric_limits<float>::infinity(), index};
  units_band_ = -1;
  for (int cell = low; cell < high; ++cell) {
    const float fresh_start = steps_[cell].gain - edge_cost(cell, signature.first) - candidate.cost;
    if (cell <= peak && fresh_start > step.gain) step = {fresh_start, index, cell};
    step.gain += gain_in(cell, candidate);
    const Step ended = {step.gain - edge_cost(cell + 1, signature.last), index, step.first,
                        cell + 1};
    if (cell >= peak && ended.gain > steps_[cell + 1].gain) steps_[cell + 1] = ended;
  }
  for (int edge = peak + 1; edge <= kSoughtCells; ++edge) {
    if (steps_[edge - 1].gain > steps_[edge].gain) steps_[edge] = steps_[edge - 1];
  }
}

// Follows the best way back. While it takes too many bits, the signature that gains least goes.
void SignatureSearch::collect(Terms terms, const SignatureList& last) noexcept {
  SignatureList& list = choice_.list;
  std::array<Step, kSoughtCells> chosen;
  auto begin = chosen.end();
  for (Step step = steps_.back(); step.candidate >= 0; step = steps_[step.first]) {
    *--begin = {step.gain - steps_[step.first].gain, step.candidate, step.first, step.last};
  }
  for (auto end = chosen.end();;
       end = std::shift_left(std::ranges::min_element(begin, end, {}, &Step::gain), end, 1)) {
    if (end - begin > kMaxSignatures) continue;
    list.count = 0;
    for (const Step& step : std::span(begin, end)) {
      Signature& signature = list[list.count++] = candidates_[step.candidate].signature;
      signature.first = step.first;
      signature.last = step.last;
    }
    choice_.bits = count_bits(config_.version, [&](FieldWriter& out) {
      write_signatures(out, config_.scene, last.used().first(terms.key ? 0 : last.count), list);
    });
    if (choice_.bits <= terms.most_bits || begin == end) return;
  }
}

}  // namespace bearing
