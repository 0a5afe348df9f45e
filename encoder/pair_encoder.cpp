#include "encoder/pair_encoder.h"

#include <algorithm>
#include <cmath>

#include "codec/format/transport.h"

namespace bearing {
namespace {

// Below these rates in kb/s, libopus codes a band of a coupled stream as one signal and its
// panning. The side is then of no use to the scene.
constexpr std::array<float, kBands> kSideKbps = {8, 8, 8, 8, 8, 8, 18, 37, 51, 57, 66, 73, 89, 107};
constexpr float kRateHold = 0.1f;  // by which a rate must pass one of them

// A band is only partly lost at first, and the rate varies, so the side is used a little below.
constexpr float kSideScale = 0.8f;

// A band does without the pair once the noise that the head-locked pair leaves in it comes to this
// share of the scene's own part.
constexpr float kMostForeignNoise = 0.05f;
constexpr float kForeignHold = 2;

// What lies within so many cells of a band leaks this share into it.
constexpr int kLeakCells = 8;
constexpr float kLeakShare = 0.02f;

constexpr float kGainHold = 1;  // in steps
constexpr float kRidge = 0.0061f;

// Round figures for changing a prediction.
constexpr float kChangeBits = 3.5f;
constexpr float kBitsPerStep = 1.2f;

constexpr float kTiny = 1e-30f;

enum { kMid, kSide, kLeft, kRight };

}  // namespace

PairEncoder::PairEncoder(const StreamConfig& config)
    : config_(config), parts_(kHopsPerBlock, {config.framing.bins(), 4}) {
  for (auto& band : unpredicted_) band.fill(1);
}

void PairEncoder::mix(std::span<const Spectrum> scene,
                      std::span<const Spectrum> recorded) noexcept {
  for (int hop = 0; hop < kHopsPerBlock; ++hop) {
    const int left = recorded[hop].channels() - 2;
    for (int row = 0; row < 2 * config_.framing.band(kBands - 1).last; ++row) {
      const std::span<float> parts = parts_[hop].all()[row];
      std::copy_n(scene[hop].all()[row].begin(), 2, &parts[kMid]);
      if (config_.scene.head_locked) std::copy_n(&recorded[hop].all()[row][left], 2, &parts[kLeft]);
    }
  }
}

void PairEncoder::write(std::span<Spectrum> transport) const noexcept {
  for (int hop = 0; hop < kHopsPerBlock; ++hop) {
    for (int row = 0; row < 2 * config_.framing.bins(); ++row) {
      const std::span<const float> parts = parts_[hop].all()[row];
      const float mid = kPairMid * parts[kMid], side = kPairSide * parts[kSide];
      transport[hop].all()[row][0] = mid + side + parts[kLeft];
      transport[hop].all()[row][1] = mid - side + parts[kRight];
    }
  }
}

int PairEncoder::choose_anchors(int band, int count, float pair_bitrate, float noise) noexcept {
  const int last = anchors_[band];
  const float needed =
      1000 * kSideScale * kSideKbps[band] * (last == 2 ? 1 - kRateHold : 1 + kRateHold);
  int anchors = pair_bitrate >= needed ? 2 : 1;
  if (config_.scene.head_locked && count > 2) {
    const BinRange bins = config_.framing.band(band);
    const Moments own = moments(bins);
    const int reach = kLeakCells * config_.framing.cell_bins();
    const float foreign =
        head_locked_energy(bins) +
        kLeakShare * head_locked_energy({std::max(bins.first - reach, 0), bins.last + reach});
    const float mix = 2 * (kPairMid * kPairMid * own.mid + kPairSide * kPairSide * own.side);
    if (2 * noise * foreign * (last == 0 ? kForeignHold : 1) > kMostForeignNoise * mix) anchors = 0;
  }
  return anchors_[band] = anchors;
}

float PairEncoder::least_bitrate() const noexcept {
  float kbps = 0;
  for (int band = 0; band < kBands; ++band) {
    if (anchors_[band] == 2) kbps = kSideScale * kSideKbps[band];
  }
  return 1000 * kbps;
}

float PairEncoder::head_locked_energy(BinRange bins) const noexcept {
  float sum = 0;
  for (const Spectrum& hop : parts_) {
    for (int bin = bins.first; bin < bins.last; ++bin) {
      sum += std::norm(hop.at(bin, kLeft)) + std::norm(hop.at(bin, kRight));
    }
  }
  return sum;
}

PairEncoder::Moments PairEncoder::moments(BinRange bins) const noexcept {
  Moments sum;
  for (const Spectrum& hop : parts_) {
    const ConstRows rows = hop.rows(bins);
    for (int row = 0; row < rows.rows; ++row) {
      sum.mid += rows[row][kMid] * rows[row][kMid];
      sum.side += rows[row][kSide] * rows[row][kSide];
      sum.both += rows[row][kMid] * rows[row][kSide];
    }
  }
  return sum;
}

// Coded as one signal, left and right keep their levels but add up as if they were in phase.
void PairEncoder::choose_gain(int band, int last, BandParameters& parameters,
                              BandLoad& load) const noexcept {
  float excess = 1;
  if (anchors_[band] == 1) {
    const Moments pair = moments(config_.framing.band(band));
    const float ratio = kPairSide / kPairMid;
    const float even = 1 + ratio * ratio * pair.side / (pair.mid + kTiny);
    const float odd = 2 * ratio * pair.both / (pair.mid + kTiny);
    excess = (std::sqrt(std::max(even + odd, 0.0f)) + std::sqrt(std::max(even - odd, 0.0f))) / 2;
    excess = std::clamp(excess, 1.0f, 2.0f);
  }
  const float steps = 20 * std::log10(load.gain / excess) / kPairGainStepDb;
  parameters.pair_gain =
      std::abs(steps - static_cast<float>(last)) < kGainHold
          ? last
          : std::clamp(static_cast<int>(std::lround(steps)), -kMaxPairGain, kMaxPairGain);
  load.gain = pair_gain(parameters.pair_gain) * excess;
}

void PairEncoder::predict(int band, const BandContext& context, ConstRows slot_covariance,
                          std::span<const SignatureBasis> signatures,
                          std::span<const float> bit_prices, BandParameters& parameters,
                          BandLoad& load) noexcept {
  anchors_[band] = anchors(config_, parameters);
  choose_gain(band, context.nearest.pair_gain, parameters, load);
  const float has_side = anchors_[band] == 2 ? 1 : 0;
  const Moments whole = moments(config_.framing.band(band));
  const float scale = 1 / (whole.mid + has_side * whole.side + kTiny);

  // Where a slot carries a signature, its beam is not predicted.
  std::array<Moments, kMaxDepth> covered{};
  for (const SignatureBasis& signature : signatures) {
    const Moments part = moments(signature.bins());
    for (int layer = 0; layer < signature.depth(); ++layer) {
      covered[layer] = {covered[layer].mid + part.mid, covered[layer].side + part.side,
                        covered[layer].both + part.both};
      const auto [of_mid, of_side] = signature.prediction(layer);
      load.exposures[kMid] += std::norm(of_mid) * part.mid / (whole.mid + kTiny);
      load.exposures[kSide] += has_side * std::norm(of_side) * part.side / (whole.side + kTiny);
    }
  }

  for (int slot = 2; slot < parameters.count; ++slot) {
    const Moments out = slot - 2 < kMaxDepth ? covered[slot - 2] : Moments{};
    const float mid = std::max(whole.mid - out.mid, 0.0f) * scale;
    const float side = std::max(whole.side - out.side, 0.0f) * scale * has_side;
    const float most = std::sqrt(mid * side);
    const float both = std::clamp((whole.both - out.both) * scale, -most, most);
    const float own = slot_covariance[slot][slot] * scale;
    const float with_mid = slot_covariance[kMid][slot] * scale;
    const float with_side = slot_covariance[kSide][slot] * scale;
    const float ridge = kRidge * (mid + side) + 1e-6f;

    const auto left = [&](Prediction steps) {
      const float a = kPredictionStep * static_cast<float>(steps[0]);
      const float b = kPredictionStep * static_cast<float>(steps[1]);
      return own + a * (a * (mid + ridge) - 2 * with_mid) +
             b * (b * (side + ridge) - 2 * with_side) + 2 * a * b * both;
    };
    const auto rounded = [&](float numerator) {
      const float steps =
          numerator / ((mid + ridge) * (side + ridge) - both * both) / kPredictionStep;
      return static_cast<int>(
          std::lround(std::clamp<float>(steps, -kMaxPrediction, kMaxPrediction)));
    };
    Prediction expected = context.expected_prediction(slot, parameters[slot].beam);
    if (has_side == 0) expected[1] = 0;
    const auto cost = [&](Prediction steps) {
      const int apart = std::abs(steps[0] - expected[0]) + std::abs(steps[1] - expected[1]);
      const float bits = apart > 0 ? kChangeBits + kBitsPerStep * static_cast<float>(apart) : 0;
      return left(steps) + bits * bit_prices[slot] * scale;
    };
    const Prediction best = {rounded(with_mid * (side + ridge) - with_side * both),
                             rounded(with_side * (mid + ridge) - with_mid * both)};
    const Prediction chosen = std::ranges::min(std::array{expected, best, Prediction{}}, {}, cost);
    parameters.predictions[slot] = chosen;

    unpredicted_[band][slot] = std::clamp(left(chosen) / (own + kTiny), 0.0f, 1.0f);
    const std::array shares = {mid / (whole.mid * scale + kTiny),
                               side / (whole.side * scale + kTiny)};
    for (const int anchor : {kMid, kSide}) {
      const float factor = kPredictionStep * static_cast<float>(chosen[anchor]);
      load.exposures[anchor] += factor * factor * shares[anchor] * load.exposures[slot];
    }
  }
}

}  // namespace bearing
