#include "encoder/search/beam_dictionary.h"

#include <cmath>

#include "codec/dsp/vectors.h"
#include "codec/format/beams.h"
#include "codec/format/grid.h"

namespace bearing {
namespace {

// Above it a beam is narrower than the gaps of the coarse grid.
constexpr int kLastCoarseOrder = 4;

std::vector<int> list_seeds(SceneShape scene) {
  std::vector<int> seeds;
  for (int acn = 0; acn < scene.harmonics(); ++acn) {
    if (scene.has(acn)) seeds.push_back(acn);
  }
  const bool flat = scene.full_order == 0;
  for (int index = 0; index < kCoarsePoints; ++index) {
    const int beam = coarse_beam(index);
    if (flat && std::abs(elevation_deg(grid_direction(beam))) > 1) continue;
    seeds.push_back(beam);
    if (scene.order <= kLastCoarseOrder) continue;
    if (const auto between = step_beam(beam, {flat ? 0 : 2, 2})) seeds.push_back(*between);
  }
  return seeds;
}

}  // namespace

BeamDictionary::BeamDictionary(const StreamConfig& config)
    : weights_(kBands, config.scene.harmonics()),
      steering_(kBeamCount, config.scene.harmonics()),
      scales_(kBands, kBeamCount),
      seeds_(list_seeds(config.scene)),
      first_direction_seed_(config.scene.present_harmonics()) {
  const int harmonics = config.scene.harmonics();
  for (int acn = 0; acn < harmonics; ++acn) steering_[acn][acn] = 1;
  for (int beam = kFirstDirection; beam < kBeamCount; ++beam) {
    evaluate_harmonics(config.scene.order, grid_direction(beam), steering_[beam]);
  }
  Matrix rows(static_cast<int>(seeds_.size()), harmonics);
  for (int band = 0; band < kBands; ++band) {
    for (int acn = 0; acn < harmonics; ++acn) {
      weights_[band][acn] = std::sqrt(harmonic_weight(config, band, acn));
    }
    for (int beam = 0; beam < kBeamCount; ++beam) {
      row_multiply(weights_[band], steering_[beam], rows[0]);
      const float energy = row_dot(rows[0], rows[0]);
      scales_[band][beam] = energy > 0 ? 1 / std::sqrt(energy) : 0;
    }
    for (int seed = 0; seed < rows.rows(); ++seed) load(band, seeds_[seed], rows[seed]);
    transpose(rows.all(), seed_columns_.emplace_back(harmonics, rows.rows()).all());
  }
}

void BeamDictionary::load(int band, int beam, std::span<float> row) const noexcept {
  row_multiply(weights_[band], steering_[beam], row);
  row_scale(scales_[band][beam], row);
}

}  // namespace bearing
