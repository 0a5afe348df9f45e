#include "tools/methods/sparse_separator.h"

#include <algorithm>

#include "codec/dsp/kernels.h"
#include "encoder/input/array/sensor_model.h"

namespace bearing {
namespace {

constexpr int kGridDirections = 130;
constexpr float kSpacingDeg = 13;  // the least between two waves
constexpr float kCatchmentDeg = 25;
constexpr float kRidge = 1e-3f;
constexpr float kSilence = 1e-9f;  // a bin's energy against the block's

constexpr int kFocussSteps = 8;
constexpr float kFocussNoise = 0.003f;  // against the strongest wave
constexpr float kFocussFloor = 1e-5f;   // weaker waves are lost in that noise

constexpr int kCsSteps = 32;
constexpr float kCsRelaxation = 1.6f;  // each step goes this much further; it converges below 2
constexpr float kCsThreshold = 0.03f;  // sets the speed of convergence

// The bearings, and then directions all around that the sensors can tell from those before.
std::vector<Vec3> wave_directions(const Sensors& sensors, std::span<const Vec3> bearings) {
  std::vector<Vec3> waves(bearings.begin(), bearings.end());
  for (const Vec3 point : fibonacci_sphere(kGridDirections)) {
    const Vec3 direction = resolve_ambiguity(sensors, point);
    const auto crowds = [=](Vec3 wave) { return angle_between_deg(wave, direction) < kSpacingDeg; };
    if (std::ranges::none_of(waves, crowds)) waves.push_back(direction);
  }
  return waves;
}

Matrix ownership(std::span<const Vec3> waves, std::span<const Vec3> bearings) {
  Matrix owners(static_cast<int>(waves.size()), static_cast<int>(bearings.size()));
  for (int wave = 0; wave < owners.rows(); ++wave) {
    const auto angle = [&](Vec3 bearing) { return angle_between_deg(bearing, waves[wave]); };
    const auto nearest = std::ranges::min_element(bearings, {}, angle);
    if (angle(*nearest) < kCatchmentDeg) owners[wave][nearest - bearings.begin()] = 1;
  }
  return owners;
}

void scale_columns(ConstRows in, std::span<const float> gains, Rows out) noexcept {
  for (int row = 0; row < in.rows; ++row) {
    std::ranges::transform(in[row], gains, out[row].begin(), std::multiplies());
  }
}

}  // namespace

SparseSeparator::SparseSeparator(const Sensors& sensors, std::span<const Vec3> bearings,
                                 Separation method, Framing framing)
    : method_(method) {
  const std::vector<Vec3> directions = wave_directions(sensors, bearings);
  const int waves = static_cast<int>(directions.size());
  const int channels = channel_count(sensors);
  Steering steering(sensors, directions);
  for (int bin = 0; bin < framing.bins(); ++bin) {
    const ConstComplexRows response = steering.at(framing.bin_hz(bin));
    ComplexMatrix whitener = whiten(diffuse_coherence(response), kRidge, kRidge / 10).matrix;
    ComplexMatrix atoms(waves, whitener.columns()), scan(whitener.columns(), waves);
    multiply(response, whitener.all(), atoms.all());
    adjoint(atoms.all(), scan.all());
    ComplexMatrix gram(atoms.columns(), atoms.columns()), least_norm(atoms.columns(), waves);
    correlate(atoms.all(), atoms.all(), gram.all());
    for (int mode = 0; mode < gram.rows(); ++mode) gram.all().add(mode, mode, kFocussNoise);
    invert(gram.all());
    multiply(gram.all(), scan.all(), least_norm.all());
    dictionaries_.push_back(
        {std::move(whitener), std::move(atoms), std::move(scan), std::move(least_norm)});
  }
  ownership_ = ownership(directions, bearings);
  snapshots_ = remainder_ = ComplexMatrix(kHopsPerBlock, channels);
  waves_ = mirror_ = ComplexMatrix(kHopsPerBlock, waves);
  weighted_ = ComplexMatrix(waves, channels);
  gram_ = ComplexMatrix(channels, channels);
  powers_ = Matrix(2, waves);
}

void SparseSeparator::process(std::span<const Spectrum> input,
                              std::span<Spectrum> sources) noexcept {
  float total = 0;
  for (int hop = 0; hop < kHopsPerBlock; ++hop) {
    total += energy({input[hop].all()});
    sources[hop].clear();
  }
  for (int bin = 0; bin < std::ssize(dictionaries_); ++bin) {
    const Dictionary& dictionary = dictionaries_[bin];
    const ComplexRows snapshots = snapshots_.corner(kHopsPerBlock, dictionary.atoms.columns());
    for (int hop = 0; hop < kHopsPerBlock; ++hop) {
      multiply({input[hop].rows({bin, bin + 1})}, dictionary.whitener.all(),
               snapshots.slice(hop, 1));
    }
    const float heard = energy(snapshots);
    if (!(heard > kSilence * total + 1e-30f)) continue;

    scale(snapshots, 1 / std::sqrt(heard));
    if (method_ == Separation::focuss) {
      solve_focuss(dictionary, snapshots);
    } else {
      solve_cs(dictionary, snapshots);
    }
    scale(waves_.all(), std::sqrt(heard));
    for (int hop = 0; hop < kHopsPerBlock; ++hop) {
      multiply(waves_.all().slice(hop, 1).parts, ownership_.all(),
               sources[hop].rows({bin, bin + 1}));
    }
  }
}

// Each step is the solution of least weighted norm, with the last one's powers as weights.
void SparseSeparator::solve_focuss(const Dictionary& dictionary,
                                   ConstComplexRows snapshots) noexcept {
  const int modes = snapshots.columns();
  const ComplexRows gram = gram_.corner(modes, modes);
  const ComplexRows filtered = remainder_.corner(kHopsPerBlock, modes);
  const std::span<float> weights = powers_[0];
  multiply(snapshots, dictionary.least_norm.all(), waves_.all());
  for (int step = 1; step < kFocussSteps; ++step) {
    column_energies(waves_.all(), powers_.slice(0, 1));
    const float strongest = std::ranges::max(weights) + 1e-20f;
    int alive = 0;
    for (int wave = 0; wave < std::ssize(weights); ++wave) {
      weights[wave] /= strongest;
      if (weights[wave] < kFocussFloor) continue;
      const ComplexRows row = weighted_.corner(alive + 1, modes).slice(alive, 1);
      const float root = std::sqrt(weights[wave]);
      for (int part = 0; part < 2; ++part) {
        std::ranges::transform(dictionary.atoms.all().parts[2 * wave + part],
                               row.parts[part].begin(),
                               [root](float value) { return root * value; });
      }
      ++alive;
    }
    correlate(weighted_.corner(alive, modes), weighted_.corner(alive, modes), gram);
    for (int mode = 0; mode < modes; ++mode) gram.add(mode, mode, kFocussNoise);
    invert(gram);
    multiply(snapshots, gram, filtered);
    multiply(filtered, dictionary.scan.all(), waves_.all());
    scale_columns(waves_.all().parts, weights, waves_.all().parts);
  }
}

// Douglas-Rachford splitting: shrink each wave, mirror, then project on the waves that explain the
// snapshots. In a tight frame that projection needs no inverse.
void SparseSeparator::solve_cs(const Dictionary& dictionary, ConstComplexRows snapshots) noexcept {
  const ComplexRows remainder = remainder_.corner(kHopsPerBlock, snapshots.columns());
  const ComplexRows state = waves_.all(), mirror = mirror_.all();
  const std::span<float> kept = powers_[0], gains = powers_[1];
  clear(state);
  std::ranges::fill(kept, 0.0f);
  for (int step = 0; step < kCsSteps; ++step) {
    std::ranges::transform(kept, gains.begin(), [](float share) { return 2 * share - 1; });
    scale_columns(state.parts, gains, mirror.parts);
    multiply(mirror, dictionary.atoms.all(), remainder);
    add_scaled(snapshots, -1, remainder);
    scale(remainder, -kCsRelaxation / static_cast<float>(state.columns()));
    std::ranges::transform(kept, gains.begin(),
                           [](float share) { return 1 + kCsRelaxation * (share - 1); });
    scale_columns(state.parts, gains, state.parts);
    multiply_add(remainder, dictionary.scan.all(), state);

    column_energies(state, powers_.slice(0, 1));
    for (float& share : kept) share = 1 - kCsThreshold / std::sqrt(share + 1e-20f);
    for (float& share : kept) share = (share + std::abs(share)) / 2;  // not below 0, and no branch
  }
  scale_columns(state.parts, kept, state.parts);
}

}  // namespace bearing
