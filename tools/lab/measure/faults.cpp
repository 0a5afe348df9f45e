#include "tools/lab/measure/faults.h"

#include <algorithm>
#include <cmath>

#include "tools/lab/measure/ear_spectra.h"
#include "tools/lab/measure/ear_tiles.h"

namespace bearing {
namespace {

// Fitted to two public listening tests. docs/benchmarks.md says how, and how well.
constexpr Faults kWeights{
    .cues = 0.154, .blur = 1.79, .narrowing = 0.99, .tonality = 0.080, .attack = 3.73};

constexpr float kTonalDb = 3;  // the peakiness at which wrong cues count 1 / e

float to_db(float power) { return 4.3429448f * std::log(power); }

EarTile above_floor(EarTile tile) {
  return {tile.left + kFloorPower, tile.right + kFloorPower, tile.cross};
}

float loudness_of(EarTile tile) { return std::pow(tile.left + tile.right, kLoudnessExponent); }

// On a scale that widens towards 1, where the ears are most sensitive to a change.
float coherence_of(EarTile tile) {
  const float coherence = 0.95f * std::sqrt(std::norm(tile.cross) / (tile.left * tile.right));
  return std::log((1 + coherence) / (1 - coherence)) / 2;
}

// Each value counts by the louder of reference and test, so that added sound counts too.
class LoudnessMean {
 public:
  template <class Cell>
  void add(const Cell& wanted, const Cell& got, float value) noexcept {
    const double weight = std::max(wanted.loudness, got.loudness);
    sum_ += weight * value;
    weights_ += weight;
  }
  [[nodiscard]] double sum() const noexcept { return sum_; }
  [[nodiscard]] double weights() const noexcept { return weights_; }
  [[nodiscard]] double mean() const noexcept { return sum_ / weights_; }

 private:
  double sum_ = 0, weights_ = 0;
};

}  // namespace

double Faults::rating() const noexcept {
  return 100 * std::exp(-(cues + blur + narrowing + tonality + attack));
}

Percept::Percept(const Matrix& tiles, const Matrix& peakiness_db,
                 std::vector<Modulation> modulation)
    : bands_(peakiness_db.columns()), modulation_(std::move(modulation)) {
  const Matrix short_tiles = moving_mean(tiles, kShortSteps);
  const Matrix long_tiles = moving_mean(tiles, kLongSteps);
  const Matrix short_peaks = moving_mean(peakiness_db, kShortSteps);
  const Matrix long_peaks = moving_mean(peakiness_db, kLongSteps);
  short_.reserve(tiles.rows() * bands_);
  long_.reserve(tiles.rows() * bands_);
  for (int step = 0; step < tiles.rows(); ++step) {
    for (int band = 0; band < bands_; ++band) {
      const EarTile brief = above_floor(EarTile::at(short_tiles[step], band));
      short_.push_back({loudness_of(brief), to_db(brief.left + brief.right),
                        to_db(brief.left / brief.right), short_peaks[step][band]});
      const EarTile lasting = above_floor(EarTile::at(long_tiles[step], band));
      long_.push_back({loudness_of(lasting), coherence_of(lasting), long_peaks[step][band]});
    }
  }
}

Faults Percept::faults_of(const Percept& test) const {
  assert(test.short_.size() == short_.size());
  LoudnessMean cues, tonality, attack;
  for (std::size_t i = 0; i < short_.size(); ++i) {
    const Short &wanted = short_[i], &got = test.short_[i];
    const float off_db =
        std::abs(got.level_db - wanted.level_db) + std::abs(got.ild_db - wanted.ild_db);
    cues.add(wanted, got, off_db * std::exp(-wanted.peakiness_db / kTonalDb));
  }
  // Coherence is summed over the bands before its sign counts, so that another random draw of the
  // same reverberation costs little.
  double lost = 0, gained = 0;
  for (std::size_t first = 0; first < long_.size(); first += bands_) {
    LoudnessMean change;
    for (std::size_t i = first; i < first + bands_; ++i) {
      const Long &wanted = long_[i], &got = test.long_[i];
      change.add(wanted, got, got.coherence - wanted.coherence);
      tonality.add(wanted, got, std::abs(got.peakiness_db - wanted.peakiness_db));
    }
    (change.sum() < 0 ? lost : gained) += std::abs(change.sum());
  }
  for (std::size_t i = 0; i < modulation_.size(); ++i) {
    const Modulation &wanted = modulation_[i], &got = test.modulation_[i];
    attack.add(wanted, got, std::abs(got.depth - wanted.depth));
  }
  return {.cues = kWeights.cues * cues.mean(),
          .blur = kWeights.blur * lost / tonality.weights(),
          .narrowing = kWeights.narrowing * gained / tonality.weights(),
          .tonality = kWeights.tonality * tonality.mean(),
          .attack = kWeights.attack * attack.mean()};
}

}  // namespace bearing
