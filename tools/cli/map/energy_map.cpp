#include "tools/cli/map/energy_map.h"

#include <algorithm>

#include "decoder/scene/band_energy.h"

namespace bearing {
namespace {

constexpr int kMaxSteps = 480;
constexpr float kBlurDeg = 4;  // a little over half the spacing of the direction grid
constexpr int kBlurCells = 5 * kBlurDeg / EnergyMap::kCellDeg;
constexpr int kMaxPeaks = 8;
constexpr float kPeakSpacingDeg = 25, kPeakRangeDb = 15;

float blur(float angle_deg) { return std::exp(-angle_deg * angle_deg / (2 * kBlurDeg * kBlurDeg)); }

Vec3 cell_direction(int row, int column) {
  return direction_from(180 - (column + 0.5f) * EnergyMap::kCellDeg,
                        90 - (row + 0.5f) * EnergyMap::kCellDeg);
}

int cell_index(float from_edge_deg, int cells) {
  return std::clamp(static_cast<int>(from_edge_deg / EnergyMap::kCellDeg), 0, cells - 1);
}

void blur_into_column(std::span<const float> cells, bool wraps, Matrix& out, int column) {
  const int count = out.rows();
  for (int offset = -kBlurCells; offset <= kBlurCells; ++offset) {
    const float weight = blur(offset * EnergyMap::kCellDeg);
    for (int row = 0; row < count; ++row) {
      const int from = wraps ? (row + offset + count) % count : row + offset;
      if (from >= 0 && from < count) out[row][column] += weight * cells[from];
    }
  }
}

}  // namespace

void EnergyMap::add(const SceneFrame& frame, Framing framing) {
  make_room_for_hop();
  samples_ += framing.hop;
  for (int band = 0; band < kBands; ++band) {
    const BandEnergy energy = band_energy(frame, framing, band);
    for (int i = 0; i < energy.count; ++i)
      add_wave(energy.waves[i].direction, energy.waves[i].energy);
    diffuse_ += energy.diffuse;
  }
}

// When the steps run out, each pair becomes one.
void EnergyMap::make_room_for_hop() {
  if (samples_ < std::ssize(steps_) * samples_per_step_) return;
  if (steps_.size() == kMaxSteps) {
    for (int i = 0; i < kMaxSteps / 2; ++i) {
      const Step &a = steps_[2 * i], &b = steps_[2 * i + 1];
      std::ranges::transform(a.by_azimuth, b.by_azimuth, steps_[i].by_azimuth.begin(), std::plus());
      std::ranges::transform(a.by_elevation, b.by_elevation, steps_[i].by_elevation.begin(),
                             std::plus());
    }
    steps_.resize(kMaxSteps / 2);
    samples_per_step_ *= 2;
  }
  steps_.emplace_back();
}

void EnergyMap::add_wave(Vec3 direction, float energy) noexcept {
  if (!(energy > 0)) return;
  const int row = cell_index(90 - elevation_deg(direction), kElevations);
  const int column = cell_index(180 - azimuth_deg(direction), kAzimuths);
  cells_[row * kAzimuths + column] += energy;
  steps_.back().by_azimuth[column] += energy;
  steps_.back().by_elevation[row] += energy;
  directional_ += energy;
}

Matrix EnergyMap::sphere() const {
  Matrix smooth(kElevations, kAzimuths);
  for (int row = 0; row < kElevations; ++row) {
    const int last = std::min(row + kBlurCells, kElevations - 1);
    for (int from = std::max(row - kBlurCells, 0); from <= last; ++from) {
      for (int turn = 0; turn < kAzimuths; ++turn) {
        const float angle = angle_between_deg(cell_direction(row, 0), cell_direction(from, turn));
        if (angle > kBlurCells * kCellDeg) continue;
        const double weight = blur(angle) / (directional_ + 1e-30);
        for (int column = 0; column < kAzimuths; ++column) {
          smooth[row][column] += weight * cells_[from * kAzimuths + (column + turn) % kAzimuths];
        }
      }
    }
  }
  return smooth;
}

Matrix EnergyMap::azimuth_over_time() const {
  Matrix out(kAzimuths, static_cast<int>(steps_.size()));
  for (int i = 0; i < out.columns(); ++i) blur_into_column(steps_[i].by_azimuth, true, out, i);
  return out;
}

Matrix EnergyMap::elevation_over_time() const {
  Matrix out(kElevations, static_cast<int>(steps_.size()));
  for (int i = 0; i < out.columns(); ++i) blur_into_column(steps_[i].by_elevation, false, out, i);
  return out;
}

std::vector<EnergyMap::Peak> EnergyMap::peaks(const Matrix& sphere) {
  struct Cell {
    Vec3 direction;
    float energy;
  };
  std::vector<Cell> cells;
  for (int row = 0; row < kElevations; ++row) {
    for (int column = 0; column < kAzimuths; ++column) {
      cells.push_back({cell_direction(row, column), sphere[row][column]});
    }
  }
  std::ranges::stable_sort(cells, std::greater(), &Cell::energy);

  std::vector<Peak> found;
  const float near = std::cos(radians(kPeakSpacingDeg));
  for (auto cell = cells.begin(); cell != cells.end() && found.size() < kMaxPeaks; ++cell) {
    const float level_db = 10 * std::log10(cell->energy / cells.front().energy);
    if (!(level_db > -kPeakRangeDb)) break;
    const auto is_near = [&](const Cell& other) {
      return dot(other.direction, cell->direction) > near;
    };
    if (std::none_of(cells.begin(), cell, is_near)) found.push_back({cell->direction, level_db});
  }
  return found;
}

double EnergyMap::span_s() const noexcept {
  return static_cast<double>(std::ssize(steps_) * samples_per_step_) / kSampleRate;
}

double EnergyMap::diffuse_share() const noexcept {
  return diffuse_ > 0 ? diffuse_ / (diffuse_ + directional_) : 0;
}

}  // namespace bearing
