#include "encoder/model/opus_model.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>

#include "codec/dsp/kernels.h"
#include "codec/format/transport.h"

namespace bearing {
namespace {

constexpr float kQualityStepBits = 0.125f;
constexpr float kTiltBits = 0.17f;       // from one of CELT's bands to the next
constexpr float kTopBits = 0.35f;        // less again, above 12 kHz
constexpr float kHalvingsPerBit = 1.7f;  // of the noise's power

constexpr float kSideBitrate = 2800;  // for a stream's framing, flags and band energies

constexpr int kFrameSamples = 960;
constexpr int kMostChannelBytes = 640, kMostFrameBytes = 1275;

// In cells.
constexpr std::array kCeltEdges = {0,  2,  4,  6,  8,  10, 12, 14, 16,  20,  24,
                                   28, 32, 40, 48, 56, 68, 80, 96, 120, 156, 200};

// Of a tone's energy, a cell d cells away gets kLeak / d^2, and far less beyond kLeakCells.
constexpr float kLeak = 0.022f;
constexpr float kLeakCells = 8;
constexpr float kPreemphasisHz = 1240;  // CELT's own rises by 6 dB an octave from here

// Counts CELT's bands up to a frequency.
float celt_band(float hz) {
  const auto above = std::ranges::upper_bound(kCeltEdges, hz / kCellHz);
  const auto low = static_cast<float>(above[-1]), high = static_cast<float>(*above);
  return static_cast<float>(above - kCeltEdges.begin() - 1) + (hz / kCellHz - low) / (high - low);
}

float strip_cells(int strip) {
  return static_cast<float>(kStripEdges[strip + 1] - kStripEdges[strip]);
}

float centre_cell(int strip) {
  return static_cast<float>(kStripEdges[strip]) + strip_cells(strip) / 2;
}

// What reaches one strip of another's energy, if that is spread evenly over CELT's bands.
float shared_celt_band(int from, int to) {
  float share = 0;
  for (std::size_t band = 0; band + 1 < kCeltEdges.size(); ++band) {
    const int low = kCeltEdges[band], high = kCeltEdges[band + 1];
    const auto overlap = [&](int strip) {
      return std::max(std::min(high, kStripEdges[strip + 1]) - std::max(low, kStripEdges[strip]),
                      0);
    };
    share += static_cast<float>(overlap(from) * overlap(to)) / static_cast<float>(high - low);
  }
  return share / strip_cells(from);
}

}  // namespace

int usable_opus_bytes(Framing framing, int channels, int bytes) noexcept {
  const int frames = framing.block() / kFrameSamples;
  const int most = std::min(kMostChannelBytes * channels, kMostFrameBytes);
  return 1 + frames * std::min((bytes - 1) / frames, most);
}

OpusModel::OpusModel() : bitrates_(kFullWidth + 1, kQualities) {
  for (int width = 0; width <= kFullWidth; ++width) {
    noise_[width] = Matrix(kBands, kQualities);
    for (int quality = 0; width > 0 && quality < kQualities; ++quality) {
      float& bitrate = bitrates_[width][quality] = kSideBitrate;
      for (int band = 0; band < kBands && width_covers(width, band); ++band) {
        const float depth_bits = std::max(kQualityStepBits * static_cast<float>(quality) -
                                              kTiltBits * celt_band(band_centre_hz(band)) -
                                              (band == kBands - 1 ? kTopBits : 0),
                                          0.0f);
        bitrate += static_cast<float>(2 * band_width_hz(band)) * depth_bits;
        noise_[width][band][quality] = std::exp2(-kHalvingsPerBit * depth_bits);
      }
      if (bitrate < kLeastStreamBitrate) least_quality_[width] = quality + 1;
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

Matrix opus_spread(const StreamConfig& config) {
  // The leak is that of the spectrum as CELT's transform sees it.
  const Matrix emphasis = emphasis_gains(config, false);
  std::array<float, kStrips> tilts{};
  for (int strip = 0; strip < kStrips; ++strip) {
    const BinRange bins = config.framing.strip(strip);
    const float gain = emphasis[std::midpoint(bins.first, bins.last)][0];
    const float ratio = centre_cell(strip) * kCellHz / kPreemphasisHz;
    tilts[strip] = gain * gain * (1 + ratio * ratio);
  }
  Matrix leaks(kStrips, kStrips), bands = leaks, spread = leaks;
  for (int from = 0; from < kStrips; ++from) {
    leaks[from][from] = 1;
    for (int to = 0; to < kStrips; ++to) {
      bands[to][from] = shared_celt_band(from, to) * tilts[from] / tilts[to];
      if (to == from) continue;
      const float apart = centre_cell(to) - centre_cell(from), far = apart / kLeakCells;
      const float leak = strip_cells(to) * kLeak / (apart * apart * (1 + far * far));
      leaks[to][from] = leak * tilts[from] / tilts[to];
      leaks[from][from] -= leak;
    }
  }
  multiply(bands.all(), leaks.all(), spread.all());
  return spread;
}

}  // namespace bearing
