#include "encoder/input/array/band_subspace.h"

#include <algorithm>
#include <limits>
#include <numeric>

namespace bearing {
namespace {

// Weaker modes hold little but the capsules' noise, which whitening would raise to a source.
constexpr float kWeakestMode = 0.1f;

// Least squares from one cell's steering vectors to another's. Both are nearly orthonormal.
ComplexMatrix focusing(const Cell& from, const Cell& to) {
  const int directions = to.scan.columns();
  ComplexMatrix steering(directions, to.modes()), focus(from.modes(), to.modes());
  adjoint(to.scan.all(), steering.all());
  multiply(from.scan.all(), steering.all(), focus.all());
  scale(focus.all(), 1 / static_cast<float>(directions));
  return focus;
}

ComplexMatrix diffuse_covariance(std::span<const Cell> cells,
                                 std::span<const ComplexMatrix> focus) {
  const int bins = cells.back().bins.last - cells.front().bins.first;
  ComplexMatrix covariance(focus[0].columns(), focus[0].columns());
  for (std::size_t index = 0; index < cells.size(); ++index) {
    const float share = static_cast<float>(cells[index].bins.size()) / static_cast<float>(bins);
    ComplexMatrix heard = focus[index];
    for (int mode = 0; mode < heard.rows(); ++mode) {
      scale(heard.all().slice(mode, 1), std::sqrt(share * cells[index].diffuse[mode]));
    }
    correlate_add(heard.all(), heard.all(), covariance.all());
  }
  return covariance;
}

// The variance of the gaps between neighbouring eigenvalues.
double gap_variance(std::span<const float> eigenvalues) {
  const auto gaps = static_cast<double>(eigenvalues.size() - 1);
  const double mean = (eigenvalues.front() - eigenvalues.back()) / gaps;
  double sum = 0;
  for (std::size_t i = 1; i < eigenvalues.size(); ++i) {
    sum += std::pow(eigenvalues[i - 1] - eigenvalues[i] - mean, 2);
  }
  return sum / gaps;
}

}  // namespace

BandSubspace::BandSubspace(const SensorModel& model, int band, float memory)
    : first_cell_(model.first_cell(band)), memory_(memory) {
  const auto cells = model.cells().subspan(first_cell_, model.first_cell(band + 1) - first_cell_);
  const Cell& centre = cells[cells.size() / 2];
  for (const Cell& cell : cells) focus_.push_back(focusing(cell, centre));

  const Whitening whitening = whiten(diffuse_covariance(cells, focus_), 0, kWeakestMode);
  const int modes = whitening.matrix.columns();
  for (ComplexMatrix& focus : focus_) {
    ComplexMatrix whitened(focus.rows(), modes);
    multiply(focus.all(), whitening.matrix.all(), whitened.all());
    focus = std::move(whitened);
  }

  const int directions = centre.scan.columns();
  scan_ = projections_ = ComplexMatrix(modes, directions);
  correlate(whitening.matrix.all(), centre.scan.all(), scan_.all());
  for (int direction = 0; direction < directions; ++direction) {
    const float size = std::sqrt(column_energy(scan_.all(), direction));
    scale_column(scan_.all(), direction, 1 / (size + 1e-9f));
  }
  focused_ = ComplexMatrix(model.max_snapshots(), modes);
  covariance_ = eigenvectors_ = ComplexMatrix(modes, modes);
  eigenvalues_.resize(modes);
  shares_ = Matrix(1, directions);
}

void BandSubspace::update(const WhitenedBlock& block) noexcept {
  scale(covariance_.all(), memory_);
  for (int index = 0; index < std::ssize(focus_); ++index) {
    const ConstComplexRows snapshots = block[first_cell_ + index];
    const ComplexRows focused = focused_.all().slice(0, snapshots.rows());
    multiply(snapshots, focus_[index].all(), focused);
    correlate_add(focused, focused, covariance_.all());
  }
  copy(covariance_.all(), eigenvectors_.all());
  eigendecompose(eigenvectors_.all(), eigenvalues_);
}

std::span<const float> BandSubspace::music(int sources) noexcept {
  const ComplexRows projections = projections_.all().slice(0, sources);
  correlate(eigenvectors_.corner(eigenvectors_.rows(), sources), scan_.all(), projections);
  column_energies(projections, shares_.all());
  return shares_[0];
}

// The gaps vary least, against those one step earlier, once the last source is left out.
int sorte_count(std::span<const float> eigenvalues) noexcept {
  int count = 1;
  double least = std::numeric_limits<double>::infinity();
  for (int sources = 1; sources <= std::ssize(eigenvalues) - 3; ++sources) {
    const double with_last = gap_variance(eigenvalues.subspan(sources - 1));
    const double without = gap_variance(eigenvalues.subspan(sources));
    if (with_last > 0 && without / with_last < least) {
      least = without / with_last;
      count = sources;
    }
  }
  return count;
}

float comedie_diffuseness(std::span<const float> eigenvalues) noexcept {
  const auto count = static_cast<float>(eigenvalues.size());
  const float mean = std::reduce(eigenvalues.begin(), eigenvalues.end()) / count;
  if (count < 2 || !(mean > 0)) return 1;
  float deviation = 0;
  for (const float value : eigenvalues) deviation += std::abs(value - mean) / mean;
  return std::clamp(1 - deviation / (2 * (count - 1)), 0.0f, 1.0f);
}

}  // namespace bearing
