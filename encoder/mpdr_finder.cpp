#include "encoder/mpdr_finder.h"

#include <algorithm>
#include <numeric>

#include "codec/kernels.h"

namespace bearing {
namespace {

constexpr float kLowestHz = 300, kHighestHz = 8000;
constexpr float kLoading = 1e-3f;  // of the mean eigenvalue; it tolerates errors in the model
constexpr float kLoudnessExponent = 0.1f;
constexpr int kBlocksPerScan = 6;

// A source stands at least this far from the mean of the spectrum towards its highest peak.
constexpr float kProminence = 0.25f;
constexpr int kMaxUnaskedSources = 8;

constexpr int kRefinementDeg = 7;

// Directions a degree apart in a square around one.
std::vector<Vec3> patch_around(Vec3 centre) {
  const Vec3 across =
      normalized(cross(centre, std::abs(centre.z) < 0.9f ? Vec3{0, 0, 1} : Vec3{1, 0, 0}));
  const Vec3 along = cross(centre, across);
  std::vector<Vec3> patch;
  for (int x = -kRefinementDeg; x <= kRefinementDeg; ++x) {
    for (int y = -kRefinementDeg; y <= kRefinementDeg; ++y) {
      patch.push_back(normalized(centre + radians(x) * across + radians(y) * along));
    }
  }
  return patch;
}

}  // namespace

MpdrFinder::MpdrFinder(const SensorModel& model, std::optional<int> sources, float memory)
    : sources_(sources),
      max_sources_(
          std::min({sources.value_or(kMaxUnaskedSources), model.channels() - 1, kMaxSlots})),
      memory_(memory),
      filtered_(model.channels(), static_cast<int>(model.directions().size())),
      sums_(2, filtered_.columns()),
      average_(model.directions().size()),
      peaks_(model) {
  for (int index = 0; index < std::ssize(model.cells()); ++index) {
    const Cell& cell = model.cells()[index];
    if (cell.hz < kLowestHz || cell.hz > kHighestHz) continue;
    const ComplexMatrix square(cell.modes(), cell.modes());
    cells_.push_back({index, square, square});
  }
}

void MpdrFinder::find(const SensorModel& model, const WhitenedBlock& block,
                      std::span<Picks> bands) noexcept {
  listen(block);
  if (--blocks_to_scan_ <= 0 || picks_.count == 0) {
    picks_ = scan(model);
    blocks_to_scan_ = kBlocksPerScan;
  }
  std::ranges::fill(bands, picks_);
}

void MpdrFinder::listen(const WhitenedBlock& block) noexcept {
  for (CellState& state : cells_) {
    scale(state.covariance.all(), memory_);
    correlate_add(block[state.cell], block[state.cell], state.covariance.all());
  }
}

std::span<const float> MpdrFinder::spectrum(const CellState& state,
                                            ConstComplexRows scan) noexcept {
  const ComplexRows filtered = filtered_.corner(scan.rows(), scan.columns());
  multiply(state.inverse.all(), scan, filtered);
  sums_.clear();
  Rows power = sums_.slice(0, 1), rejection = sums_.slice(1, 1);
  power.columns = rejection.columns = scan.columns();
  column_products_add(scan.parts, scan.parts, power);
  column_products_add(scan.parts, filtered.parts, rejection);
  for (int i = 0; i < scan.columns(); ++i) power[0][i] /= rejection[0][i] + 1e-12f;
  return power[0];
}

// Each cell's spectrum is scaled to its peak, so that no loud frequency decides alone; a little of
// the loudness stays, so that frequencies that the recording lacks do not count.
Picks MpdrFinder::scan(const SensorModel& model) noexcept {
  std::ranges::fill(average_, 0.0f);
  for (CellState& state : cells_) {
    const ComplexRows inverse = state.inverse.all();
    const float mean = trace(state.covariance.all()) / static_cast<float>(inverse.rows());
    state.weight = 0;
    if (!(mean > 1e-20f)) continue;
    copy(state.covariance.all(), inverse);
    scale(inverse, 1 / mean);
    for (int mode = 0; mode < inverse.rows(); ++mode) inverse.add(mode, mode, kLoading);
    invert(inverse);

    const std::span<const float> power = spectrum(state, model.cells()[state.cell].scan.all());
    state.weight = std::pow(mean, kLoudnessExponent) / std::ranges::max(power);
    for (std::size_t i = 0; i < power.size(); ++i) average_[i] += state.weight * power[i];
  }
  const float mean = std::reduce(average_.begin(), average_.end()) / average_.size();
  const float floor = sources_ ? 0 : std::lerp(mean, std::ranges::max(average_), kProminence);
  return peaks_.highest(average_, max_sources_, floor);
}

Vec3 MpdrFinder::refine(const SensorModel& model, const Sensors& sensors, Vec3 direction) {
  const std::vector<Vec3> patch = patch_around(direction);
  const int count = static_cast<int>(patch.size());
  Steering steering(sensors, patch);
  std::vector<float> average(count);
  for (const CellState& state : cells_) {
    const Cell& cell = model.cells()[state.cell];
    ComplexMatrix whitened(count, cell.modes()), scan(cell.modes(), count);
    multiply(steering.at(cell.hz), cell.whitener.all(), whitened.all());
    adjoint(whitened.all(), scan.all());
    const std::span<const float> power = spectrum(state, scan.all());
    for (int i = 0; i < count; ++i) average[i] += state.weight * power[i];
  }
  return resolve_ambiguity(sensors, patch[std::ranges::max_element(average) - average.begin()]);
}

}  // namespace bearing
