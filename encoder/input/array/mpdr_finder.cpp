#include "encoder/input/array/mpdr_finder.h"

#include <algorithm>
#include <numeric>

#include "codec/dsp/kernels.h"

namespace bearing {
namespace {

constexpr float kLowestHz = 300, kHighestHz = 8000;
constexpr float kLoading = 0.03f;  // of the mean eigenvalue; it tolerates errors in the model
constexpr float kLoudnessExponent = 0.2f;
constexpr int kBlocksPerSpectrum = 6;

// A source stands at least this far from the mean of the spectrum towards its highest peak.
constexpr float kProminence = 0.25f;
constexpr int kMaxUnaskedSources = 8;

constexpr int kPatchDeg = 5;
constexpr int kClimbs = 3;
constexpr float kRestDeg = 2.5f;

// Directions a degree apart in a square around one.
std::vector<Vec3> patch_around(Vec3 centre) {
  const Vec3 across =
      normalized(cross(centre, std::abs(centre.z) < 0.9f ? Vec3{0, 0, 1} : Vec3{1, 0, 0}));
  const Vec3 along = cross(centre, across);
  std::vector<Vec3> patch;
  for (int x = -kPatchDeg; x <= kPatchDeg; ++x) {
    for (int y = -kPatchDeg; y <= kPatchDeg; ++y) {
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
      inverse_(model.channels(), model.channels()),
      filtered_(model.channels(), static_cast<int>(model.directions().size())),
      sums_(2, filtered_.columns()),
      average_(model.directions().size()),
      picker_(model) {
  for (int index = 0; index < std::ssize(model.cells()); ++index) {
    const Cell& cell = model.cells()[index];
    if (cell.hz < kLowestHz || cell.hz > kHighestHz) continue;
    const ComplexMatrix square(cell.modes(), cell.modes());
    covariances_.push_back({index, square, square});
  }
}

void MpdrFinder::find(const SensorModel& model, const WhitenedBlock& block,
                      std::span<Picks> bands) noexcept {
  listen(model, block);
  if (std::ranges::max(average_) == 0) update_average(model);  // the first sound does not wait
  std::ranges::fill(bands, peaks(max_sources_));
}

void MpdrFinder::listen(const SensorModel& model, const WhitenedBlock& block) noexcept {
  for (Covariances& covariances : covariances_) {
    correlate_add(block[covariances.cell], block[covariances.cell], covariances.recent.all());
  }
  if (++recent_blocks_ == kBlocksPerSpectrum) update_average(model);
}

void MpdrFinder::update_average(const SensorModel& model) noexcept {
  for (float& value : average_) value *= memory_;
  for (auto& [index, recent, overall] : covariances_) {
    const Cell& cell = model.cells()[index];
    add_spectrum(cell, recent.all(), cell.scan.all(), average_);
    add_scaled(recent.all(), 1, overall.all());
    clear(recent.all());
  }
  recent_blocks_ = 0;
}

// The power is relative to a diffuse field's. It is scaled to its peak, so that no loud frequency
// decides alone; a little of the loudness stays, so that pauses and empty frequencies do not count.
void MpdrFinder::add_spectrum(const Cell& cell, ConstComplexRows covariance, ConstComplexRows scan,
                              std::span<float> average) noexcept {
  const float mean = trace(covariance) / static_cast<float>(cell.modes());
  if (!(mean > 1e-20f)) return;
  const ComplexRows inverse = inverse_.corner(cell.modes(), cell.modes());
  copy(covariance, inverse);
  scale(inverse, 1 / mean);
  for (int mode = 0; mode < cell.modes(); ++mode) inverse.add(mode, mode, kLoading);
  invert(inverse);

  const ComplexRows filtered = filtered_.corner(cell.modes(), scan.columns());
  multiply(inverse, scan, filtered);
  sums_.clear();
  Rows sums = sums_.slice(0, 1), rejection = sums_.slice(1, 1);
  sums.columns = rejection.columns = scan.columns();
  column_products_add(scan.parts, scan.parts, sums);
  column_products_add(scan.parts, filtered.parts, rejection);
  const std::span<float> power = sums[0];
  for (std::size_t i = 0; i < power.size(); ++i) power[i] /= rejection[0][i] + 1e-12f;

  const float peak = std::ranges::max(power) + 1e-12f;
  const float weight = static_cast<float>(cell.bins.size()) * std::pow(mean, kLoudnessExponent);
  for (std::size_t i = 0; i < power.size(); ++i) average[i] += weight * power[i] / peak;
}

Picks MpdrFinder::peaks(int count) const noexcept {
  const float mean = std::reduce(average_.begin(), average_.end()) / average_.size();
  const float floor = sources_ ? 0 : std::lerp(mean, std::ranges::max(average_), kProminence);
  return picker_.highest(average_, count, floor);
}

Vec3 MpdrFinder::highest_near(const SensorModel& model, const Sensors& sensors, Vec3 direction) {
  const std::vector<Vec3> patch = patch_around(direction);
  const int count = static_cast<int>(patch.size());
  Steering steering(sensors, patch);
  std::vector<float> average(count);
  for (const Covariances& covariances : covariances_) {
    const Cell& cell = model.cells()[covariances.cell];
    ComplexMatrix whitened(count, cell.modes()), scan(cell.modes(), count);
    multiply(steering.at(cell.hz), cell.whitener.all(), whitened.all());
    adjoint(whitened.all(), scan.all());
    add_spectrum(cell, covariances.overall.all(), scan.all(), average);
  }
  return resolve_ambiguity(sensors, patch[std::ranges::max_element(average) - average.begin()]);
}

std::vector<Vec3> MpdrFinder::bearings(const SensorModel& model, const Sensors& sensors) {
  update_average(model);
  const Picks picks = peaks(kMaxSlots);  // several may lead to one bearing
  std::vector<Vec3> found;
  for (int pick = 0; pick < picks.count && std::ssize(found) < max_sources_; ++pick) {
    const Vec3 start = model.directions()[picks.directions[pick]];
    Vec3 top = start;
    bool at_rest = false;
    for (int climb = 0; climb < kClimbs && !at_rest; ++climb) {
      const Vec3 higher = highest_near(model, sensors, top);
      at_rest = angle_between_deg(higher, top) < kRestDeg;
      top = higher;
    }
    const auto same = [top](Vec3 other) { return angle_between_deg(other, top) < 2 * kPatchDeg; };
    if (std::ranges::any_of(found, same)) continue;
    // Over the whole recording a source may be only a slope on a stronger neighbour's peak. Then
    // the short spectra place it better.
    found.push_back(at_rest ? top : start);
  }
  return found;
}

}  // namespace bearing
