#include "decoder/scene/slot_signals.h"

#include "codec/dsp/vectors.h"
#include "codec/format/transport.h"

namespace bearing {

SlotSignals::SlotSignals(const StreamConfig& config)
    : predictions_(2 * kBands, config.channels()), slots_(config.framing.bins(), 0) {
  configure(config);
  layers_.fill(std::vector<Complex>(config.framing.bins()));
}

void SlotSignals::configure(const StreamConfig& config) {
  config_ = config;
  set_emphasis_gains(config, true, gains_);
  slots_.set_channels(config.channels());
}

void SlotSignals::start_block(const BlockParameters& parameters) noexcept {
  ceilings_ = parameters.ceilings;
  for (int band = 0; band < kBands; ++band) {
    const BandParameters& given = parameters.bands[band];
    bands_[band] = {given.count, anchors(config_, given), pair_gain(given.pair_gain)};
    for (int anchor = 0; anchor < bands_[band].anchors; ++anchor) {
      for (int slot = 0; slot < std::min(predictions_.columns(), kMaxSlots); ++slot) {
        predictions_[2 * band + anchor][slot] =
            kPredictionStep * static_cast<float>(given.predictions[slot][anchor]);
      }
    }
  }
}

void SlotSignals::load(int band, const Spectrum& transport) noexcept {
  const BinRange bins = config_.framing.band(band);
  apply_emphasis(gains_.slice(bins.first, bins.size()), {transport.rows(bins)},
                 {slots_.rows(bins)});
  if (config_.stereo) unmix_pair(band, transport);
  for (int strip = first_strip(band); strip < first_strip(band + 1); ++strip) {
    if (ceilings_[strip] > 0) hold_to_ceiling(strip, bands_[band].count);
  }
}

void SlotSignals::unmix_pair(int band, const Spectrum& transport) noexcept {
  const auto [count, anchors, gain] = bands_[band];
  const float to_mid = anchors > 0 ? gain / (2 * kPairMid) : 0;
  const float to_side = anchors > 1 ? gain / (2 * kPairSide) : 0;
  const BinRange bins = config_.framing.band(band);
  for (int bin = bins.first; bin < bins.last; ++bin) {
    Complex left = transport.at(bin, 0), right = transport.at(bin, 1);
    if (config_.scene.head_locked) {
      left -= transport.at(bin, config_.slots);
      right -= transport.at(bin, config_.slots + 1);
    }
    slots_.set(bin, 0, to_mid * (left + right));
    slots_.set(bin, 1, to_side * (left - right));
  }
}

// Opus's window is nearly square, so its noise spreads far from a loud tone. Where the true sound
// is weaker than that, the encoder says how loud it was.
void SlotSignals::hold_to_ceiling(int strip, int count) noexcept {
  const BinRange bins = config_.framing.strip(strip);
  const ComplexRows rows{slots_.rows(bins)};
  const float most = ceiling_power(ceilings_[strip]) * static_cast<float>(bins.size());
  const float power = energy(rows.left(count));
  if (power > most) scale(rows, std::sqrt(most / power));
}

void SlotSignals::predict(int band, std::span<const SignatureBasis> signatures) noexcept {
  const int anchors = bands_[band].anchors;
  const int first_slot = config_.pair_slots();
  for (const SignatureBasis& signature : signatures) {
    for (int layer = 0; layer < signature.depth(); ++layer) {
      for (int bin = signature.bins().first; bin < signature.bins().last; ++bin) {
        Complex signal = slots_.at(bin, first_slot + layer);
        for (int anchor = 0; anchor < anchors; ++anchor) {
          signal += signature.prediction(layer)[anchor] * slots_.at(bin, anchor);
        }
        layers_[layer][bin] = signal;
      }
    }
  }
  const Rows rows = slots_.rows(config_.framing.band(band));
  for (int anchor = 0; anchor < anchors; ++anchor) {
    for (int row = 0; row < rows.rows; ++row) {
      row_add(rows[row][anchor], predictions_[2 * band + anchor].first(rows.columns), rows[row]);
    }
  }
  for (const SignatureBasis& signature : signatures) {
    const Rows covered = slots_.rows(signature.bins());
    for (int row = 0; row < covered.rows; ++row) {
      std::fill_n(&covered[row][first_slot], signature.depth(), 0.0f);
    }
  }
}

}  // namespace bearing
