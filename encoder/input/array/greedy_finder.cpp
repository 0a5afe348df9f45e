#include "encoder/input/array/greedy_finder.h"

#include <algorithm>
#include <functional>

#include "codec/dsp/kernels.h"
namespace bearing {
namespace {

constexpr int kMaxPicks = 3;

// Cells that are scanned in a band. The more capsules, the dearer a scan and the fewer the aliases.
int voter_count(int channels) { return std::clamp(48 / channels, 1, 4); }

// Where the bands have lately found sound, a direction counts up to double. That settles a tie
// between a source and its alias. This much of that history is kept from block to block.
constexpr float kMemory = 0.7f;

// Where the linear encoder is this accurate, a wrong pick costs more than a right one gains.
constexpr float kTolerableError = 0.08f;

// Keeps a direction that the picks nearly span from being magnified into a new one.
constexpr float kSpannedFloor = 0.05f;

// How far a pick must stand above a diffuse field.
constexpr float kProminence = 1.2f;

}  // namespace

GreedyFinder::Voter::Voter(const SensorModel& model, int max_picks)
    : rest_(model.max_snapshots(), model.channels()),
      basis_(max_picks, model.channels()),
      beam_(model.max_snapshots(), 1),
      probes_(2, model.channels()),
      power_(1, static_cast<int>(model.directions().size())),
      spanned_(power_) {}

void GreedyFinder::Voter::start(const Cell& cell, ConstComplexRows snapshots,
                                ComplexMatrix& scratch) noexcept {
  cell_ = &cell;
  removed_ = 0;
  copy(snapshots, rest_.corner(cell.snapshots(), cell.modes()));
  const ComplexRows beams = scratch.all().slice(0, cell.snapshots());
  multiply(snapshots, cell.scan.all(), beams);
  column_energies(beams, power_.all());
  spanned_.clear();
}

void GreedyFinder::Voter::add_votes(std::span<float> votes) const noexcept {
  const auto power = power_[0], spanned = spanned_[0], whole = cell_->scan_energy[0];
  for (std::size_t i = 0; i < votes.size(); ++i) {
    votes[i] += power[i] / ((1 + kSpannedFloor) * whole[i] - spanned[i] + 1e-9f);
  }
}

float GreedyFinder::Voter::diffuse_vote() const noexcept {
  const ConstComplexRows rest = rest_.all().slice(0, cell_->snapshots()).left(cell_->modes());
  return energy(rest) / std::max(cell_->diffuse_energy - static_cast<float>(removed_), 1.0f);
}

// With u the new basis vector and y = rest u*, the rest loses y u, and the beam g towards a
// direction loses y o, where o is the scan of u. Its power changes by Re(o* (|y|^2 o - 2 y* g)),
// and the second factor is the scan of one vector too. So two rows are scanned, not all.
void GreedyFinder::Voter::remove(int direction, ComplexMatrix& scratch) noexcept {
  const int modes = cell_->modes();
  const ComplexRows rest = rest_.corner(cell_->snapshots(), modes);
  const ComplexRows basis = basis_.corner(removed_ + 1, modes);
  const ComplexRows unit = basis.slice(removed_, 1);
  cell_->steering_vector(direction, unit);
  for (int row = 0; row < removed_; ++row) {
    Complex overlap = 0;
    for (int mode = 0; mode < modes; ++mode) overlap += unit(0, mode) * std::conj(basis(row, mode));
    add_scaled(basis.slice(row, 1), -overlap, unit);
  }
  scale(unit, 1 / std::sqrt(energy(unit) + 1e-6f));
  ++removed_;

  const ComplexRows column = scratch.corner(modes, 1), beam = beam_.corner(rest.rows(), 1);
  adjoint(unit, column);
  multiply(rest, column, beam);

  const ComplexRows probes = probes_.corner(2, modes), change = probes.slice(1, 1);
  copy(unit, probes.slice(0, 1));
  copy(unit, change);
  scale(change, -energy(beam) / 2);
  correlate_add(beam, rest, change);
  scale(change, -2);
  const ComplexRows scanned = scratch.all().slice(0, 2);
  multiply(probes, cell_->scan.all(), scanned);
  column_products_add(scanned.slice(0, 1).parts, scanned.slice(1, 1).parts, power_.all());
  column_products_add(scanned.slice(0, 1).parts, scanned.slice(0, 1).parts, spanned_.all());

  scale(beam, -1);
  multiply_add(beam, unit, rest);
}

GreedyFinder::GreedyFinder(const SensorModel& model)
    : max_picks_(std::clamp(model.channels() / 3, 1, kMaxPicks)),
      voters_(voter_count(model.channels()), Voter(model, max_picks_)),
      loudness_(model.cells().size()),
      votes_(model.directions().size()),
      history_(votes_.size()),
      preference_(votes_.size()),
      scratch_(std::max(model.max_snapshots(), model.channels()), static_cast<int>(votes_.size())) {
}

void GreedyFinder::find(const SensorModel& model, const WhitenedBlock& block,
                        std::span<Picks> bands) noexcept {
  const float most = std::ranges::max(history_) + 1e-9f;
  for (std::size_t i = 0; i < history_.size(); ++i) {
    preference_[i] = 1 + history_[i] / most;
    history_[i] *= kMemory;
  }
  for (int band = 0; band < model.bands(); ++band) {
    const Cell& highest = model.cells()[model.first_cell(band + 1) - 1];
    const bool needed = highest.linear_error > kTolerableError;
    bands[band] = needed ? pick(choose_voters(model, block, band)) : Picks{};
  }
}

int GreedyFinder::winner() const noexcept {
  int best = 0;
  float most = 0;
  for (int direction = 0; direction < std::ssize(votes_); ++direction) {
    const float weighted = votes_[direction] * preference_[direction];
    if (weighted > most) {
      most = weighted;
      best = direction;
    }
  }
  return best;
}

std::span<GreedyFinder::Voter> GreedyFinder::choose_voters(const SensorModel& model,
                                                           const WhitenedBlock& block,
                                                           int band) noexcept {
  const int first = model.first_cell(band);
  const auto cells = std::span(loudness_).first(model.first_cell(band + 1) - first);
  for (int i = 0; i < std::ssize(cells); ++i) cells[i] = {energy(block[first + i]), first + i};
  std::ranges::sort(cells, std::greater());

  const auto voters = std::span(voters_).first(std::min(voters_.size(), cells.size()));
  for (std::size_t i = 0; i < voters.size(); ++i) {
    voters[i].start(model.cells()[cells[i].second], block[cells[i].second], scratch_);
  }
  return voters;
}

Picks GreedyFinder::pick(std::span<Voter> voters) noexcept {
  Picks picks;
  while (true) {
    std::ranges::fill(votes_, 0.0f);
    float diffuse = 0;
    for (const Voter& voter : voters) {
      voter.add_votes(votes_);
      diffuse += voter.diffuse_vote();
    }
    const int direction = winner();
    const float most = votes_[direction];
    if (!(most > kProminence * diffuse)) return picks;
    if (picks.count == 0) {
      for (std::size_t i = 0; i < votes_.size(); ++i) history_[i] += votes_[i] / most;
    }
    picks.directions[picks.count++] = direction;
    if (picks.count == max_picks_) return picks;
    for (Voter& voter : voters) voter.remove(direction, scratch_);
  }
}

}  // namespace bearing
