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

// A complex factor. Its parts are kept apart, since loops over std::complex compile badly.
struct Phase {
  float real, imag;

  void apply(float& to_real, float& to_imag) const noexcept {
    const float turned_real = to_real * real - to_imag * imag;
    to_imag = to_real * imag + to_imag * real;
    to_real = turned_real;
  }
};

// What a delay does to a bin.
Phase delay_phase(float delay_samples, int bin) noexcept {
  const float angle = -2 * kPi * delay_samples * static_cast<float>(bin) / kTaps;
  return {std::cos(angle), std::sin(angle)};
}

int peak_index(std::span<const float> samples) {
  const auto peak = std::ranges::max_element(samples, {}, [](float x) { return std::abs(x); });
  return static_cast<int>(peak - samples.begin());
}

// Takes the delay out of a spectrum. The delay is rounded to quarters of a sample, so that the
// phase that undoes it in each bin is one of a table.
class DelayRemover {
 public:
  explicit DelayRemover(float gain) : phases_(kSteps) {
    for (unsigned step = 0; step < kSteps; ++step) {
      const Phase phase = delay_phase(-1.0f / kStepsPerSample, static_cast<int>(step));
      phases_[step] = {gain * phase.real, gain * phase.imag};
    }
  }

  // Returns the delay, in samples.
  float remove(std::span<float> real, std::span<float> imag) const noexcept {
    float sum_real = 0, sum_imag = 0;
    for (int bin = kDelayBins.first; bin < kDelayBins.last; ++bin) {
      sum_real += real[bin] * real[bin + 1] + imag[bin] * imag[bin + 1];
      sum_imag += imag[bin] * real[bin + 1] - real[bin] * imag[bin + 1];
    }
    const long steps = std::lround(std::atan2(sum_imag, sum_real) * kSteps / (2 * kPi));
    const auto stride = static_cast<unsigned>(steps + kSteps);
    for (unsigned bin = 0; bin < real.size(); ++bin) {
      phases_[bin * stride % kSteps].apply(real[bin], imag[bin]);
    }
    return static_cast<float>(steps) / kStepsPerSample;
  }

 private:
  static constexpr int kStepsPerSample = 4;
  static constexpr unsigned kSteps = kStepsPerSample * kTaps;

  std::vector<Phase> phases_;
};

// A weighted sum of values, brought to the weighted sum of their powers, so that values of unlike
// phase do not cancel.
struct PowerMean {
  float real = 0, imag = 0, power = 0;

  void add(float value_real, float value_imag, float weight) noexcept {
    real += weight * value_real;
    imag += weight * value_imag;
    power += weight * (value_real * value_real + value_imag * value_imag);
  }
  void get(float& out_real, float& out_imag) const noexcept {
    const float gain = std::sqrt(power / (real * real + imag * imag + kTinyPower));
    out_real = gain * real;
    out_imag = gain * imag;
  }
};

}  // namespace

HrirSet::HrirSet(const Sofa& sofa, std::vector<Pair> responses, const Mesh& mesh)
    : triangulation_(mesh), ears_(std::move(responses)) {
  directions_ = mesh.given;
  const int measured = sofa.measurements;
  const int imaginary = triangulation_.vertices() - mesh.given;
  spectra_ = Matrix(2 * (measured + kEars * imaginary), kBins);
  const auto given = std::span(mesh.vertices).first(mesh.given);
  std::vector<float> delays =
      transform(sofa, ears_[std::ranges::max_element(given, {}, &Vec3::x) - given.begin()][0]);

  const DelayRemover remover(1 / diffuse_level());
  for (int i = 0; i < measured; ++i) delays[i] += remover.remove(real(i), imag(i));
  for (const auto [left, right] : ears_) delays_.push_back({delays[left], delays[right]});
  fill_imaginary_vertices(measured);
  centre_delays(mesh.given);
}

// A DFT of 20 ms has the same bins at any rate, so it is all the resampling that is needed. Gives
// the delays that the file states, against that of the response `front`.
std::vector<float> HrirSet::transform(const Sofa& sofa, int front) {
  const int size = 2 * static_cast<int>(std::lround(sofa.rate_hz / (2 * kBinHz)));
  const int lead = size * kLead / kTaps;
  const int onset = peak_index(sofa.response(front, 0));

  RealFft fft(size);
  std::vector<float> window(size), delays;
  std::vector<Complex> bins(size / 2 + 1);
  double kept = 0, lost = 0;
  for (int response = 0; response < sofa.measurements; ++response) {
    const std::span taps = sofa.response(response, 0);
    for (int i = 0; i < sofa.taps; ++i) {
      const int time = i - onset;
      const bool inside = time >= -lead && time < size - lead;
      if (inside) window[time < 0 ? time + size : time] = taps[i];
      (inside ? kept : lost) += taps[i] * taps[i];
    }
    fft.forward(window, bins);
    const std::span used = std::span(bins).first(std::min(kBins, size / 2 + 1));
    std::ranges::transform(used, real(response).begin(), [](Complex bin) { return bin.real(); });
    std::ranges::transform(used, imag(response).begin(), [](Complex bin) { return bin.imag(); });
    const float stated = sofa.delay_samples(response, 0) - sofa.delay_samples(front, 0);
    if (std::abs(delays.emplace_back(stated * kSampleRate / sofa.rate_hz)) > 2 * kLead) {
      throw_error("the delays of the SOFA file differ by more than 5 ms, as no head's do");
    }
  }
  lost_share_ = kept > 0 ? static_cast<float>(lost / kept) : 0;
  if (lost > kMaxLostShare * kept) {
    throw_error("the responses in the SOFA file last over 20 ms, as a room's do but no head's");
  }
  return delays;
}

float HrirSet::diffuse_level() {
  float sum = 0, weights = 0;
  for (const Pair ears : ears_) {
    for (int bin = kLevelBins.first; bin < kLevelBins.last; ++bin) {
      const float weight = 1 / static_cast<float>(bin);
      for (const int i : ears) {
        sum += weight * (real(i)[bin] * real(i)[bin] + imag(i)[bin] * imag(i)[bin]);
        weights += weight;
      }
    }
  }
  if (!(sum > kTinyPower)) throw_error("the responses in the SOFA file are silent");
  return std::sqrt(sum / weights);
}

void HrirSet::fill_imaginary_vertices(int next_response) {
  for (int vertex = static_cast<int>(ears_.size()); vertex < triangulation_.vertices(); ++vertex) {
    const std::span stand_ins = triangulation_.stand_ins(vertex);
    const float share = 1 / static_cast<float>(stand_ins.size());
    ears_.push_back({next_response, next_response + 1});
    delays_.emplace_back();
    for (int ear = 0; ear < kEars; ++ear, ++next_response) {
      std::vector<PowerMean> means(kBins);
      for (const int other : stand_ins) {
        const int i = ears_[other][ear];
        for (int bin = 0; bin < kBins; ++bin) means[bin].add(real(i)[bin], imag(i)[bin], share);
        delays_[vertex][ear] += share * delays_[other][ear];
      }
      for (int bin = 0; bin < kBins; ++bin) {
        means[bin].get(real(next_response)[bin], imag(next_response)[bin]);
      }
    }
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
  const std::ptrdiff_t stride = kTaps / (2 * framing.hop);
  const auto [vertices, weights] = triangulation_.locate(direction);

  // As they come, the weights interpolate a linear function of the direction exactly, and the
  // delay nearly is one. The spectra want weights that add up to 1.
  const float total = std::max(weights[0] + weights[1] + weights[2], kTinyPower);
  const std::array shares = {weights[0] / total, weights[1] / total, weights[2] / total};
  std::array<Phase, kEars> phases, phase_steps;
  std::array<std::array<float, kBins>, kEars> reals, imags;
  for (int ear = 0; ear < kEars; ++ear) {
    float delay = mean_delay_;
    std::array<const float*, 3> from_real, from_imag;
    for (int i = 0; i < 3; ++i) {
      delay += weights[i] * delays_[vertices[i]][ear];
      from_real[i] = &spectra_[2 * ears_[vertices[i]][ear]][bins.first * stride];
      from_imag[i] = &spectra_[2 * ears_[vertices[i]][ear] + 1][bins.first * stride];
    }
    phases[ear] = delay_phase(delay, bins.first * stride);
    phase_steps[ear] = delay_phase(delay, stride);
    for (int at = 0; at < bins.size(); ++at) {
      PowerMean mean;
      for (int i = 0; i < 3; ++i)
        mean.add(from_real[i][at * stride], from_imag[i][at * stride], shares[i]);
      mean.get(reals[ear][at], imags[ear][at]);
    }
  }
  for (int at = 0; at < bins.size(); ++at) {
    for (int ear = 0; ear < kEars; ++ear) {
      float value_real = reals[ear][at], value_imag = imags[ear][at];
      phases[ear].apply(value_real, value_imag);
      response[at * kEars + ear].real(value_real);
      response[at * kEars + ear].imag(value_imag);
      phase_steps[ear].apply(phases[ear].real, phases[ear].imag);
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
