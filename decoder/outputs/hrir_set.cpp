#include "decoder/outputs/hrir_set.h"

#include <algorithm>
#include <cmath>

#include "codec/base/error.h"
#include "codec/dsp/fft.h"

namespace bearing {
namespace {

constexpr int kEars = HrirSet::kEars;
constexpr int kTaps = HrirSet::kTaps;
constexpr int kBinHz = kSampleRate / kTaps;

// A head's delay is its mean group delay over these bins. Below them the loudspeaker that measured
// it adds a delay of its own, and above them the notches of the outer ear do.
constexpr BinRange kDelayBins{200 / kBinHz, 8000 / kBinHz};

// Its level is that of diffuse pink noise in these, where measurements of one head agree.
constexpr BinRange kLevelBins{100 / kBinHz, 4000 / kBinHz + 1};

// More of the responses' energy than this outside kTaps is reverberation.
constexpr double kMaxLostShare = 0.1;

// A power that counts as none, and is safe to divide by.
constexpr float kTinyPower = 1e-20f;

// Without the checks for infinity that keep std::complex's own product from being inlined.
Complex times(Complex a, Complex b) noexcept {
  return {a.real() * b.real() - a.imag() * b.imag(), a.real() * b.imag() + a.imag() * b.real()};
}
float power(Complex a) noexcept { return a.real() * a.real() + a.imag() * a.imag(); }

// What a delay does to a bin.
Complex delay_phase(float delay_samples, int bin) noexcept {
  return std::polar(1.0f, -2 * kPi * delay_samples * static_cast<float>(bin) / kTaps);
}

int peak_index(std::span<const float> samples) {
  const auto peak = std::ranges::max_element(samples, {}, [](float x) { return std::abs(x); });
  return static_cast<int>(peak - samples.begin());
}

// Takes the delay out of one ear of [bin][ear]. The delay is rounded to quarters of a sample, so
// that the phase that undoes it in each bin is one of a table.
class DelayRemover {
 public:
  explicit DelayRemover(float gain) : phases_(kSteps) {
    for (int step = 0; step < kSteps; ++step)
      phases_[step] = gain * delay_phase(-1.0f / kStepsPerSample, step);
  }

  // Returns the delay, in samples.
  float remove(std::span<Complex> spectra, int ear) const noexcept {
    Complex sum;
    for (int bin = kDelayBins.first; bin < kDelayBins.last; ++bin) {
      sum += times(spectra[bin * kEars + ear], std::conj(spectra[(bin + 1) * kEars + ear]));
    }
    const auto delay_steps = static_cast<int>(std::lround(std::arg(sum) * kSteps / (2 * kPi)));
    const int stride = (delay_steps + kSteps) % kSteps;
    for (int i = ear, step = 0; i < std::ssize(spectra); i += kEars) {
      spectra[i] = times(spectra[i], phases_[step]);
      step += step + stride < kSteps ? stride : stride - kSteps;
    }
    return static_cast<float>(delay_steps) / kStepsPerSample;
  }

 private:
  static constexpr int kStepsPerSample = 4;
  static constexpr int kSteps = kStepsPerSample * kTaps;

  std::vector<Complex> phases_;
};

// A weighted sum of values, brought to the weighted sum of their powers, so that values of unlike
// phase do not cancel.
struct PowerMean {
  Complex sum;
  float wanted_power = 0;

  void add(Complex value, float weight) noexcept {
    sum += weight * value;
    wanted_power += weight * power(value);
  }
  [[nodiscard]] Complex result() const noexcept {
    return std::sqrt(wanted_power / (power(sum) + kTinyPower)) * sum;
  }
};

}  // namespace

HrirSet::HrirSet(const Sofa& sofa, std::span<const int> measurements, const Mesh& mesh)
    : triangulation_(mesh),
      spectra_(static_cast<std::size_t>(triangulation_.vertices()) * kBins * kEars),
      delays_(triangulation_.vertices()) {
  const int measured = static_cast<int>(measurements.size());
  transform(sofa, measurements);

  const DelayRemover remover(1 / diffuse_level(measured));
  for (int vertex = 0; vertex < measured; ++vertex) {
    for (int ear = 0; ear < kEars; ++ear)
      delays_[vertex][ear] += remover.remove(spectra(vertex), ear);
  }
  fill_imaginary_vertices(measured);
  centre_delays(measured);
}

std::span<Complex> HrirSet::spectra(int vertex) noexcept {
  return std::span(spectra_).subspan(std::size_t{kBins} * kEars * vertex, kBins * kEars);
}

std::span<const Complex> HrirSet::spectra(int vertex) const noexcept {
  return std::span(spectra_).subspan(std::size_t{kBins} * kEars * vertex, kBins * kEars);
}

// A DFT of 20 ms has the same bins at any rate, so it is all the resampling that is needed.
void HrirSet::transform(const Sofa& sofa, std::span<const int> measurements) {
  const int size = 2 * static_cast<int>(std::lround(sofa.rate_hz / (2 * kBinHz)));
  const int lead = size * kLead / kTaps;
  const int front = *std::ranges::max_element(
      measurements, {}, [&](int i) { return normalized(sofa.position_m(i)).x; });
  const int onset = peak_index(sofa.response(front, 0));

  RealFft fft(size);
  std::vector<float> window(size);
  std::vector<Complex> bins(size / 2 + 1);
  double kept = 0, lost = 0;
  for (int vertex = 0; vertex < std::ssize(measurements); ++vertex) {
    for (int ear = 0; ear < kEars; ++ear) {
      const std::span taps = sofa.response(measurements[vertex], ear);
      std::ranges::fill(window, 0.0f);
      for (int i = 0; i < sofa.taps; ++i) {
        const int time = i - onset;
        const bool inside = time >= -lead && time < size - lead;
        if (inside) window[time < 0 ? time + size : time] = taps[i];
        (inside ? kept : lost) += taps[i] * taps[i];
      }
      fft.forward(window, bins);
      for (int bin = 0; bin < std::min(kBins, size / 2 + 1); ++bin) {
        spectra(vertex)[bin * kEars + ear] = bins[bin];
      }
      const float stated =
          sofa.delay_samples(measurements[vertex], ear) - sofa.delay_samples(front, 0);
      delays_[vertex][ear] = stated * kSampleRate / sofa.rate_hz;
      if (std::abs(delays_[vertex][ear]) > 2 * kLead) {
        throw_error("the delays of the SOFA file differ by more than 5 ms, as no head's do");
      }
    }
  }
  if (lost > kMaxLostShare * kept) {
    throw_error("the responses in the SOFA file last over 20 ms, as a room's do but no head's");
  }
}

float HrirSet::diffuse_level(int measured) const {
  float sum = 0, weights = 0;
  for (int vertex = 0; vertex < measured; ++vertex) {
    for (int bin = kLevelBins.first; bin < kLevelBins.last; ++bin) {
      const float weight = 1 / static_cast<float>(bin);
      for (const Complex value : spectra(vertex).subspan(bin * kEars, kEars)) {
        sum += weight * power(value);
        weights += weight;
      }
    }
  }
  if (!(sum > kTinyPower)) throw_error("the responses in the SOFA file are silent");
  return std::sqrt(sum / weights);
}

void HrirSet::fill_imaginary_vertices(int measured) {
  for (int vertex = measured; vertex < triangulation_.vertices(); ++vertex) {
    const std::span stand_ins = triangulation_.stand_ins(vertex);
    const float share = 1 / static_cast<float>(stand_ins.size());
    std::vector<PowerMean> means(kBins * kEars);
    for (const int other : stand_ins) {
      for (int i = 0; i < kBins * kEars; ++i) means[i].add(spectra(other)[i], share);
      for (int ear = 0; ear < kEars; ++ear) delays_[vertex][ear] += share * delays_[other][ear];
    }
    std::ranges::transform(means, spectra(vertex).begin(), &PowerMean::result);
  }
}

// Leaves delays_ with a mean of zero, and sets mean_delay_ so that the frontal peak is at zero.
void HrirSet::centre_delays(int measured) {
  float mean = 0;
  for (int vertex = 0; vertex < measured; ++vertex) mean += delays_[vertex][0] + delays_[vertex][1];
  mean /= static_cast<float>(measured * kEars);
  for (std::array<float, kEars>& delays : delays_) delays = {delays[0] - mean, delays[1] - mean};

  const auto [left, right] = impulse_responses({1, 0, 0});
  mean_delay_ = kLead - std::round(static_cast<float>(peak_index(left) + peak_index(right)) / 2);
}

void HrirSet::respond(Vec3 direction, Framing framing, BinRange bins,
                      std::span<Complex> response) const noexcept {
  const int stride = kTaps / (2 * framing.hop);
  auto [vertices, weights] = triangulation_.locate(direction);

  // As they come, the weights interpolate a linear function of the direction exactly, and the
  // delay nearly is one. The spectra want weights that add up to 1.
  std::array<Complex, kEars> phases, phase_steps;
  for (int ear = 0; ear < kEars; ++ear) {
    float delay = mean_delay_;
    for (int i = 0; i < 3; ++i) delay += weights[i] * delays_[vertices[i]][ear];
    phases[ear] = delay_phase(delay, bins.first * stride);
    phase_steps[ear] = delay_phase(delay, stride);
  }
  const float total = std::max(weights[0] + weights[1] + weights[2], kTinyPower);
  for (float& weight : weights) weight /= total;

  const std::array corners = {spectra(vertices[0]), spectra(vertices[1]), spectra(vertices[2])};
  for (int bin = bins.first; bin < bins.last; ++bin) {
    for (int ear = 0; ear < kEars; ++ear) {
      PowerMean mean;
      for (int i = 0; i < 3; ++i) mean.add(corners[i][bin * stride * kEars + ear], weights[i]);
      response[(bin - bins.first) * kEars + ear] = times(mean.result(), phases[ear]);
      phases[ear] = times(phases[ear], phase_steps[ear]);
    }
  }
}

std::array<std::vector<float>, kEars> HrirSet::impulse_responses(Vec3 direction) const {
  std::vector<Complex> both(kBins * kEars), bins(kBins);
  respond(direction, Framing::standard(), {0, kBins}, both);
  RealFft fft(kTaps);
  std::array<std::vector<float>, kEars> responses;
  for (int ear = 0; ear < kEars; ++ear) {
    for (int bin = 0; bin < kBins; ++bin) bins[bin] = both[bin * kEars + ear] / float{kTaps};
    responses[ear].resize(kTaps);
    fft.inverse(bins, responses[ear]);
    std::rotate(responses[ear].begin(), responses[ear].end() - kLead, responses[ear].end());
  }
  return responses;
}

}  // namespace bearing
