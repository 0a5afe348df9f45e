#include "encoder/model/distortion.h"

namespace bearing {

BandModel::BandModel(const Tuning& tuning, int band, const SlotValues& noise) noexcept
    : tuning_(&tuning), noise_(noise) {
  const float widths = static_cast<float>(band_width_hz(band)) / band_width_hz(0);
  noise_cues_ = tuning.noise_cues * std::pow(widths, -tuning.wide_relief);

  // A leak is a click or a whistle, which only the noise of the main slots hides.
  const float hidden = std::max({noise[0], noise[1], noise[2]}) / tuning.fine_noise;
  leak_ = (1 + tuning.fine_leaks / (1 + hidden * hidden)) * Damage{tuning.leak_noise, 1};
}

DistortionModel::DistortionModel(const Tuning& tuning, const Loudness& loudness,
                                 const Texture& texture, const SlotTable& noise) noexcept
    : tuning_(tuning), loudness_(loudness), texture_(texture) {
  for (int band = 0; band < kBands; ++band) {
    bands_[band] = {tuning, band, noise[band]};
    const float attack = texture.attack[band];
    for (int strip = first_strip(band); strip < first_strip(band + 1); ++strip) {
      const float contrast =
          texture.contrast[strip] / (1 + texture.contrast[strip] / tuning.most_contrast);
      const float exposure = tuning.tonal_exposure * std::pow(contrast, tuning.tonal_power) +
                             tuning.attack_exposure * attack;
      const float tonality = contrast / (contrast + tuning.relief_contrast);
      const float place =
          (1 - tuning.tonal_relief * tonality) * (1 + tuning.attack_weight * attack);
      for (int cell = kStripEdges[strip]; cell < kStripEdges[strip + 1]; ++cell) {
        const float share = loudness.shares[cell];
        cells_[cell] = {tuning.timbre_weight * share, exposure, place * share,
                        tuning.least_cue_error};
      }
    }
  }
}

Sensitivity DistortionModel::of_cells(int first, int last) const noexcept {
  Sensitivity sum = {.floor = tuning_.least_cue_error};
  for (int cell = first; cell < last; ++cell) {
    sum.timbre += cells_[cell].timbre;
    sum.exposure += cells_[cell].timbre * cells_[cell].exposure;
    sum.place += cells_[cell].place;
  }
  if (sum.timbre > 0) sum.exposure /= sum.timbre;
  return sum;
}

}  // namespace bearing
