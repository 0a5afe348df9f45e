#include "decoder/scene/decorrelator.h"

#include <algorithm>
#include <cmath>

#include "codec/dsp/kernels.h"

namespace bearing {
namespace {

// Bins that share a delay and a turn. Fewer would smear a copy in time; more would let the copies
// of one auditory filter stay coherent.
constexpr int kGroupBins = 4;
constexpr float kMaxLift = 1.5f;  // of a copy that is quieter than the residual is now

// The generator of the specification: the same numbers on every machine.
class Lcg {
 public:
  int below(int limit) {
    state_ = 1664525 * state_ + 1013904223;
    return static_cast<int>(((state_ >> 16) * static_cast<std::uint32_t>(limit)) >> 16);
  }

 private:
  std::uint32_t state_ = 0;
};

}  // namespace

Decorrelator::Decorrelator(const StreamConfig& config)
    : framing_(config.framing), harmonics_(config.scene.harmonics()) {
  for (auto& hop : history_) hop.resize(framing_.bins());

  // Three delays in two quadratures are six incoherent signals. Each run of six harmonics gets
  // them all, shuffled and with random signs.
  const int groups = framing_.hop / kGroupBins;
  taps_.resize(static_cast<std::size_t>(groups) * harmonics_);
  Lcg random;
  std::array<int, 2 * kDelays> signals = {0, 1, 2, 3, 4, 5};
  for (int group = 0; group < groups; ++group) {
    for (int acn = 0; acn < harmonics_; ++acn) {
      const int place = acn % (2 * kDelays);
      std::swap(signals[place], signals[place + random.below(2 * kDelays - place)]);
      const int turns = signals[place] % 2 + 2 * random.below(2);
      taps_[group * harmonics_ + acn] = static_cast<std::uint8_t>(signals[place] / 2 * 4 + turns);
    }
  }
}

void Decorrelator::push(int band, const Spectrum& transport, int channel) noexcept {
  const BinRange bins = framing_.band(band);
  float power = 0;
  for (int bin = bins.first; bin < bins.last; ++bin) {
    const Complex value = channel < 0 ? Complex{} : transport.at(bin, channel);
    history_[now_][bin] = value;
    power += value.real() * value.real() + value.imag() * value.imag();
  }
  power_[now_][band] = power;
}

std::array<float, Decorrelator::kDelays> Decorrelator::delay_gains(int band,
                                                                   float gain) const noexcept {
  std::array<float, kDelays> gains{};
  const float now = power_[now_][band];
  for (int delay = 1; delay <= kDelays; ++delay) {
    const float then = power_[hop_before(delay)][band];
    gains[delay - 1] = gain * (now < kMaxLift * kMaxLift * then ? std::sqrt(now / then) : kMaxLift);
  }
  return gains;
}

void Decorrelator::spread(int band, float gain, Spectrum& copies) const noexcept {
  const std::array gains = delay_gains(band, gain);
  const BinRange bins = framing_.band(band);
  for (int bin = bins.first; bin < bins.last; ++bin) {
    std::array<Complex, 4 * kDelays> choices;
    for (int delay = 1; delay <= kDelays; ++delay) {
      const Complex value = gains[delay - 1] * history_[hop_before(delay)][bin];
      const Complex turned = {-value.imag(), value.real()};
      std::ranges::copy(std::array{value, turned, -value, -turned}, &choices[4 * (delay - 1)]);
    }
    const std::uint8_t* taps = &taps_[bin / kGroupBins * harmonics_];
    const std::span<float> real = copies.real(bin);
    const std::span<float> imag = copies.imag(bin);
    for (int acn = 0; acn < harmonics_; ++acn) {
      const Complex copy = choices[taps[acn]];
      real[acn] = copy.real();
      imag[acn] = copy.imag();
    }
  }
}

void Decorrelator::reset() noexcept {
  for (auto& hop : history_) std::ranges::fill(hop, Complex{});
  power_ = {};
}

MixedCopies::MixedCopies(const StreamConfig& config)
    : framing_(config.framing),
      signs_(framing_.hop / kGroupBins * kSignals, config.scene.harmonics()),
      folded_(signs_.rows() + kBands * kSignals, signs_.columns()),
      signals_(framing_.bins(), kSignals) {
  const std::vector<std::uint8_t> taps = Decorrelator(config).taps_;
  for (int i = 0; i < std::ssize(taps); ++i) {
    const int group = i / signs_.columns();
    const int signal = taps[i] / 4 * 2 + taps[i] % 2;
    signs_[group * kSignals + signal][i % signs_.columns()] = taps[i] % 4 < 2 ? 1 : -1;
  }
}

void MixedCopies::set(int band, ConstRows mix) noexcept {
  const BinRange bins = framing_.band(band);
  const int first = bins.first / kGroupBins;
  const int rows = ((bins.last - 1) / kGroupBins + 1 - first) * kSignals;
  multiply(signs_.slice(first * kSignals, rows), mix,
           folded_.slice((first + band) * kSignals, rows));
}

void MixedCopies::add(const Decorrelator& decorrelator, int band, float gain,
                      Spectrum& out) noexcept {
  const BinRange bins = framing_.band(band);
  const std::array gains = decorrelator.delay_gains(band, gain);
  constexpr int kStride = padded_width(kSignals);
  for (int delay = 0; delay < Decorrelator::kDelays; ++delay) {
    const Complex* history = decorrelator.history_[decorrelator.hop_before(delay + 1)].data();
    const float level = gains[delay];
    float* pairs = &signals_.real(bins.first)[2 * delay];
    for (int bin = bins.first; bin < bins.last; ++bin, pairs += 2 * kStride) {
      const Complex value = level * history[bin];
      pairs[0] = pairs[kStride + 1] = value.real();
      pairs[1] = -value.imag();
      pairs[kStride] = value.imag();
    }
  }
  for (int group = bins.first / kGroupBins; group * kGroupBins < bins.last; ++group) {
    const BinRange part{std::max(bins.first, group * kGroupBins),
                        std::min(bins.last, (group + 1) * kGroupBins)};
    multiply_add(signals_.rows(part), folded_.slice((group + band) * kSignals, kSignals),
                 out.rows(part));
  }
}

}  // namespace bearing
