#include "tools/methods/full_analysis.h"

#include <algorithm>

namespace bearing {
namespace {

constexpr float kMemory = 0.25f;
constexpr int kEdgeStepHz = 100;  // a bin at low delay
constexpr float kMaxOmniGain = 2;
constexpr float kCentreMetres = 0.001f;

std::vector<int> erb_edges_hz() {
  std::vector<int> edges = {0};
  while (edges.back() < kBandEdgesHz.back()) {
    const double erb_hz = 24.7 + 0.108 * edges.back();
    const int steps = std::max(1, static_cast<int>(std::lround(erb_hz / kEdgeStepHz)));
    edges.push_back(std::min(edges.back() + steps * kEdgeStepHz, kBandEdgesHz.back()));
  }
  return edges;
}

// The corners of an icosahedron.
std::vector<Vec3> twelve_directions() {
  std::vector<Vec3> corners;
  for (const float a : {-1.0f, 1.0f}) {
    for (const float b : {-std::numbers::phi_v<float>, std::numbers::phi_v<float>}) {
      for (const Vec3 corner : {Vec3{0, a, b}, {a, b, 0}, {b, 0, a}}) {
        corners.push_back(normalized(corner));
      }
    }
  }
  return corners;
}

// A pressure capsule at the origin needs no help from the others, which may be noisier.
std::optional<int> central_omni(const Sensors& sensors) {
  const auto* array = std::get_if<MicrophoneArray>(&sensors);
  if (array == nullptr || array->measured) return std::nullopt;
  for (int index = 0; index < array->channels(); ++index) {
    const Capsule& capsule = array->capsules[index];
    if (capsule.omni == 1 && length(capsule.position_m) < kCentreMetres) return index;
  }
  return std::nullopt;
}

ComplexMatrix omni_filter(const Cell& cell, std::optional<int> capsule) {
  ComplexMatrix filter(cell.whitener.rows(), 1);
  if (capsule) {
    filter.all().set(*capsule, 0, 1);
  } else {
    multiply(cell.whitener.all(), cell.encoder.all().left(1), filter.all());
  }
  return filter;
}

ComplexMatrix evening_gains(ConstComplexRows steering, ConstComplexRows omni) {
  ComplexMatrix gains(steering.rows(), 1);
  multiply(steering, omni, gains.all());
  for (int direction = 0; direction < steering.rows(); ++direction) {
    const Complex response = gains.all()(direction, 0);
    gains.all().set(
        direction, 0,
        std::conj(response) / std::max(std::norm(response), 1 / (kMaxOmniGain * kMaxOmniGain)));
  }
  return gains;
}

// The matched beams with their singular values set to one, so that no direction loses energy, and
// scaled so that a diffuse field keeps its own.
ComplexMatrix energy_preserving_beams(const Cell& cell, ConstComplexRows steering) {
  const int waves = steering.rows();
  ComplexMatrix whitened(waves, cell.modes()), matched(cell.modes(), waves), gram(waves, waves);
  multiply(steering, cell.whitener.all(), whitened.all());
  adjoint(whitened.all(), matched.all());
  multiply(whitened.all(), matched.all(), gram.all());
  const ComplexMatrix root = whiten(gram, 0, 1e-3f * trace(gram.all()) / waves).matrix;

  ComplexMatrix axes(root.columns(), waves), left(cell.modes(), root.columns());
  adjoint(root.all(), axes.all());
  for (int axis = 0; axis < axes.rows(); ++axis) {
    const ComplexRows row = axes.all().slice(axis, 1);
    scale(row, 1 / std::sqrt(energy(row)));
  }
  multiply(matched.all(), root.all(), left.all());
  ComplexMatrix beams(cell.modes(), waves);
  multiply(left.all(), axes.all(), beams.all());

  float diffuse = 1e-6f;
  for (int mode = 0; mode < cell.modes(); ++mode) {
    diffuse += cell.diffuse[mode] * energy(beams.all().slice(mode, 1));
  }
  scale(beams.all(), 1 / std::sqrt(diffuse));
  return beams;
}

}  // namespace

FullAnalysis::FullAnalysis(const Sensors& sensors, Framing framing)
    : model_(sensors, framing, erb_edges_hz()),
      block_(model_),
      wave_directions_(twelve_directions()),
      source_(model_.max_snapshots(), 1),
      rest_(model_.max_snapshots(), model_.channels()),
      steering_(1, model_.channels()),
      panning_(1, kMaxHarmonics) {
  for (int band = 0; band < model_.bands(); ++band) subspaces_.emplace_back(model_, band, kMemory);
  Steering scanned(sensors, model_.directions()), waves(sensors, wave_directions_);
  for (const Cell& cell : model_.cells()) {
    ComplexMatrix omni = omni_filter(cell, central_omni(sensors));
    ComplexMatrix gains = evening_gains(scanned.at(cell.hz), omni.all());
    filters_.push_back(
        {std::move(omni), std::move(gains), energy_preserving_beams(cell, waves.at(cell.hz))});
  }
}

std::vector<BinRange> FullAnalysis::bands() const {
  std::vector<BinRange> bands(model_.bands());
  for (int band = 0; band < model_.bands(); ++band) {
    bands[band] = {model_.cells()[model_.first_cell(band)].bins.first,
                   model_.cells()[model_.first_cell(band + 1) - 1].bins.last};
  }
  return bands;
}

void FullAnalysis::process(std::span<const Spectrum> input, std::span<Spectrum> scene,
                           std::span<Spectrum> waves) noexcept {
  block_.load(model_, input);
  for (int band = 0; band < model_.bands(); ++band) {
    BandSubspace& subspace = subspaces_[band];
    subspace.update(block_);
    const float diffuseness = comedie_diffuseness(subspace.eigenvalues());
    const std::span<const float> shares = subspace.music(1);
    const int direction = static_cast<int>(std::ranges::max_element(shares) - shares.begin());
    evaluate_harmonics(kMaxOrder, model_.directions()[direction], panning_.all().real()[0]);
    for (int cell = model_.first_cell(band); cell < model_.first_cell(band + 1); ++cell) {
      split(cell, direction, 1 - diffuseness, input);
      write(cell, scene, waves);
    }
  }
}

void FullAnalysis::split(int index, int direction, float directness,
                         std::span<const Spectrum> input) noexcept {
  const Cell& cell = model_.cells()[index];
  const int bins = cell.bins.size();
  const ComplexRows source = source_.all().slice(0, cell.snapshots());
  const ComplexRows omni = rest_.corner(cell.snapshots(), 1);
  for (int hop = 0; hop < kHopsPerBlock; ++hop) {
    multiply({input[hop].rows(cell.bins)}, filters_[index].omni.all(),
             omni.slice(hop * bins, bins));
  }
  clear(source);
  add_scaled(omni, directness * filters_[index].evening.all()(direction, 0), source);

  const ComplexRows steering = steering_.corner(1, cell.modes());
  cell.steering_vector(direction, steering);
  scale(steering, -1);
  const ComplexRows rest = rest_.corner(cell.snapshots(), cell.modes());
  copy(block_[index], rest);
  multiply_add(source, steering, rest);
}

void FullAnalysis::write(int index, std::span<Spectrum> scene, std::span<Spectrum> waves) noexcept {
  const Cell& cell = model_.cells()[index];
  const int bins = cell.bins.size();
  for (int hop = 0; hop < kHopsPerBlock; ++hop) {
    const ComplexRows out{scene[hop].rows(cell.bins)};
    const ComplexRows rest = rest_.corner(cell.snapshots(), cell.modes()).slice(hop * bins, bins);
    multiply(source_.all().slice(hop * bins, bins), panning_.all(), out);
    multiply_add(rest, cell.encoder.all(), out.left(model_.harmonics()));
    multiply(rest, filters_[index].decomposition.all(), {waves[hop].rows(cell.bins)});
  }
}

}  // namespace bearing
