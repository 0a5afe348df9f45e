#include "encoder/input/array/source_beams.h"

#include <algorithm>
namespace bearing {
namespace {

constexpr float kFixedRidge = 0.1f;

// The least ridge of the Wiener rule. It bounds the gain of beams that part two close picks.
constexpr float kLeastRidge = 0.02f;

// A pick is where the diffuse field happened to be strongest, so what it leaves understates that.
constexpr float kCaution = 3;

}  // namespace

SourceBeams::SourceBeams(const SensorModel& model, BeamRule rule)
    : rule_(rule),
      scan_(model.channels(), kMaxSlots),
      steering_(kMaxSlots, model.channels()),
      gram_(kMaxSlots, kMaxSlots),
      inverse_(gram_),
      matched_(model.max_snapshots(), kMaxSlots),
      signals_(matched_),
      correction_(kMaxSlots, model.harmonics()) {}

void SourceBeams::encode(const SensorModel& model, const Cell& cell, const Picks& picks,
                         ConstComplexRows snapshots, std::span<Spectrum> scene) noexcept {
  const int bins = cell.bins.size();
  for (int hop = 0; hop < kHopsPerBlock; ++hop) {
    multiply(snapshots.slice(hop * bins, bins), cell.encoder.all(), {scene[hop].rows(cell.bins)});
  }
  if (picks.count == 0) return;

  steer(cell, picks);
  const ConstComplexRows signals = estimate(cell, picks.count, snapshots);
  const ComplexRows correction = correction_.all().slice(0, picks.count);
  multiply(steering_.corner(picks.count, cell.modes()), cell.encoder.all(), correction);
  scale(correction, -1);
  for (int pick = 0; pick < picks.count; ++pick) {
    const std::span<const float> harmonics = model.harmonics_of(picks.directions[pick]);
    for (int acn = 0; acn < model.harmonics(); ++acn) correction.add(pick, acn, harmonics[acn]);
  }
  for (int hop = 0; hop < kHopsPerBlock; ++hop) {
    multiply_add(signals.slice(hop * bins, bins), correction, {scene[hop].rows(cell.bins)});
  }
}

void SourceBeams::steer(const Cell& cell, const Picks& picks) noexcept {
  const ComplexRows scan = scan_.corner(cell.modes(), picks.count);
  const ComplexRows steering = steering_.corner(picks.count, cell.modes());
  for (int pick = 0; pick < picks.count; ++pick) {
    cell.steering_vector(picks.directions[pick], steering.slice(pick, 1));
  }
  adjoint(steering, scan);
  correlate(scan, scan, gram_.corner(picks.count, picks.count));
}

ConstComplexRows SourceBeams::separate(ConstComplexRows matched,
                                       std::span<const float> ridges) noexcept {
  const int count = matched.columns();
  const ComplexRows inverse = inverse_.corner(count, count);
  copy(gram_.corner(count, count), inverse);
  for (int pick = 0; pick < count; ++pick) inverse.add(pick, pick, ridges[pick]);
  invert(inverse);
  const ComplexRows signals = signals_.corner(matched.rows(), count);
  multiply(matched, inverse, signals);
  return signals;
}

ConstComplexRows SourceBeams::estimate(const Cell& cell, int count,
                                       ConstComplexRows snapshots) noexcept {
  const ComplexRows matched = matched_.corner(snapshots.rows(), count);
  multiply(snapshots, scan_.corner(cell.modes(), count), matched);
  std::array<float, kMaxSlots> ridges{};
  ridges.fill(rule_ == BeamRule::fixed ? kFixedRidge : kLeastRidge);
  const ConstComplexRows signals = separate(matched, ridges);
  if (rule_ == BeamRule::fixed) return signals;

  // What least squares leaves gives the level of the diffuse field.
  float rest = energy(snapshots);
  for (int row = 0; row < matched.rows(); ++row) {
    for (int pick = 0; pick < count; ++pick) {
      rest -= (signals(row, pick) * std::conj(matched(row, pick))).real();
    }
  }
  const float free_modes = std::max(cell.diffuse_energy - static_cast<float>(count), 1.0f);
  const float diffuse = std::max(rest, 0.0f) / free_modes;
  for (int pick = 0; pick < count; ++pick) {
    const float source = column_energy(signals, pick);
    ridges[pick] = source > 0 ? std::max(kCaution * diffuse / source, kLeastRidge) : 1;
  }
  return separate(matched, ridges);
}

}  // namespace bearing
