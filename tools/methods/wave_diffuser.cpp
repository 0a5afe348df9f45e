#include "tools/methods/wave_diffuser.h"

#include "codec/dsp/kernels.h"

namespace bearing {
namespace {

constexpr float kMemory = 0.5f;

// A stream whose decorrelator makes at least that many copies.
StreamConfig config_for(int copies, Framing framing) {
  return {.scene = SceneShape::full(harmonic_degree(copies - 1)), .framing = framing};
}

}  // namespace

WaveDiffuser::WaveDiffuser(std::span<const Vec3> directions, std::span<const BinRange> bands,
                           Framing framing, SceneShape known)
    : count_(static_cast<int>(directions.size())),
      harmonics_(count_, kMaxHarmonics),
      decorrelators_(count_, Decorrelator(config_for(count_, framing))),
      copies_(kHopsPerBlock, Spectrum(framing.bins(), count_)),
      spread_(framing.bins(), config_for(count_, framing).scene.harmonics()),
      mixed_(framing.bins(), count_),
      wanted_(count_ * count_),
      solver_(count_) {
  for (int wave = 0; wave < count_; ++wave) {
    evaluate_harmonics(kMaxOrder, directions[wave], harmonics_[wave]);
    for (int acn = 0; acn < known.harmonics(); ++acn) {
      if (known.has(acn)) harmonics_[wave][acn] = 0;
    }
  }
  for (const BinRange bins : bands) bands_.push_back({bins, wanted_});
}

void WaveDiffuser::process(std::span<const Spectrum> waves, std::span<Spectrum> scene) noexcept {
  for (int hop = 0; hop < kHopsPerBlock; ++hop) decorrelate(waves[hop], copies_[hop]);
  for (Band& band : bands_) {
    measure(band, waves);
    for (int wave = 0; wave < count_; ++wave) {
      wanted_[wave * (count_ + 1)] = band.covariance[wave * (count_ + 1)];
    }
    solver_.solve(band.covariance, wanted_);
    for (int hop = 0; hop < kHopsPerBlock; ++hop) {
      mix(band.bins, waves[hop], copies_[hop]);
      multiply_add(mixed_.rows(band.bins), harmonics_.all(), scene[hop].rows(band.bins));
    }
  }
}

// Each wave keeps a different one of its copies, or coherent waves would stay so.
void WaveDiffuser::decorrelate(const Spectrum& waves, Spectrum& copies) noexcept {
  for (int wave = 0; wave < count_; ++wave) {
    Decorrelator& decorrelator = decorrelators_[wave];
    decorrelator.advance();
    for (int band = 0; band < kBands; ++band) {
      decorrelator.push(band, waves, wave);
      decorrelator.spread(band, 1, spread_);
    }
    for (int bin = 0; bin < copies.bins(); ++bin) copies.set(bin, wave, spread_.at(bin, wave));
  }
}

void WaveDiffuser::measure(Band& band, std::span<const Spectrum> waves) const noexcept {
  for (Complex& value : band.covariance) value *= kMemory;
  for (const Spectrum& spectrum : waves) {
    for (int bin = band.bins.first; bin < band.bins.last; ++bin) {
      auto value = band.covariance.begin();
      for (int row = 0; row < count_; ++row) {
        for (int column = 0; column < count_; ++column) {
          *value++ += spectrum.at(bin, row) * std::conj(spectrum.at(bin, column));
        }
      }
    }
  }
}

void WaveDiffuser::mix(BinRange bins, const Spectrum& waves, const Spectrum& copies) noexcept {
  const std::span<const Complex> mix = solver_.mix(), residual = solver_.residual();
  for (int bin = bins.first; bin < bins.last; ++bin) {
    for (int row = 0; row < count_; ++row) {
      Complex sum = 0;
      for (int column = 0; column < count_; ++column) {
        sum += mix[row * count_ + column] * waves.at(bin, column) +
               residual[row * count_ + column] * copies.at(bin, column);
      }
      mixed_.set(bin, row, sum);
    }
  }
}

}  // namespace bearing
