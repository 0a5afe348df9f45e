#include "encoder/model/opus_model.h"

#include <algorithm>
#include <cmath>
#include <limits>

#include "codec/dsp/kernels.h"

namespace bearing {
namespace {

constexpr float kQualityStepBits = 0.125f;
constexpr float kTiltBits = 0.2f;        // from one of CELT's bands to the next
constexpr float kHalvingsPerBit = 2.1f;  // of the noise's power

// A band without bits is filled with noise of the right energy. That is better than losing it,
// and the more so the wider it is.
constexpr float kBareNoise = 0.75f;
constexpr float kWideRelief = 0.26f;

// In bit/s: for a stream's framing and flags, for each of CELT's band energies, and the least with
// which those energies still follow the signal.
constexpr float kStreamBitrate = 1000;
constexpr float kEnergyBitrate = 130;
constexpr float kLeastBitrate = 4800;

// CELT has bands of 200 Hz up to 1.6 kHz, then 13 of about equal ratio.
float celt_band(float hz) {
  return hz < 1600 ? hz / 200 : 8 + 13 * std::log(hz / 1600) / std::log(20000.0f / 1600);
}

}  // namespace

OpusModel::OpusModel() : bitrates_(kFullWidth + 1, kQualities) {
  for (int width = 0; width <= kFullWidth; ++width) {
    noise_[width] = Matrix(kBands, kQualities);
    for (int quality = 0; quality < kQualities; ++quality) {
      float& bitrate = bitrates_[width][quality];
      if (width > 0)
        bitrate = kStreamBitrate + kEnergyBitrate * celt_band(static_cast<float>(kWidthsHz[width]));
      for (int band = 0; band < kBands; ++band) {
        if (!width_covers(width, band)) continue;
        const auto width_hz = static_cast<float>(band_width_hz(band));
        const float depth_bits = std::max(kQualityStepBits * static_cast<float>(quality) -
                                              kTiltBits * celt_band(band_centre_hz(band)),
                                          0.0f);
        bitrate += 2 * width_hz * depth_bits;
        noise_[width][band][quality] = kBareNoise * std::pow(width_hz / 200, -kWideRelief) *
                                       std::exp2(-kHalvingsPerBit * depth_bits);
      }
      if (width > 0 && bitrate < kLeastBitrate) least_quality_[width] = quality + 1;
    }
  }
}

void OpusModel::predict(int width, ConstRows importance, Rows harm) const noexcept {
  multiply(importance, noise_[width].all(), harm);
}

int OpusModel::best_quality(int width, std::span<const float> harm, float price) const noexcept {
  const std::span<const float> bitrates = bitrates_[width];
  // The sum can have several minima: the first bits do nothing for a high band.
  int best = 0;
  float least = std::numeric_limits<float>::infinity();
  for (int quality = least_quality_[width]; quality < kQualities; ++quality) {
    const float spent = price * bitrates[quality];
    if (spent >= least) break;
    if (spent + harm[quality] < least) {
      least = spent + harm[quality];
      best = quality;
    }
  }
  return best;
}

}  // namespace bearing
