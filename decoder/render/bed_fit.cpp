#include "decoder/render/bed_fit.h"

#include <algorithm>
#include <cmath>
#include <vector>

#include "codec/dsp/kernels.h"
#include "codec/dsp/optimal_mixing.h"
#include "decoder/render/quadrature.h"

namespace bearing {
namespace {

// Enough to keep a head's response from aliasing into the fit where its phase is fitted.
constexpr int kSpareRings = 10;

// Complex matrices here have a row of real parts and a row of imaginary parts for each channel.

// Gives `target` the phases of `model`, where that has any.
void copy_phases(ConstRows model, Rows target) noexcept {
  for (int row = 0; row < target.rows; row += 2) {
    const std::span real = target[row], imag = target[row + 1];
    const std::span model_real = model[row], model_imag = model[row + 1];
    for (int i = 0; i < target.columns; ++i) {
      const float power = model_real[i] * model_real[i] + model_imag[i] * model_imag[i];
      if (power < 1e-20f) continue;
      const float gain = std::sqrt((real[i] * real[i] + imag[i] * imag[i]) / power);
      real[i] = gain * model_real[i];
      imag[i] = gain * model_imag[i];
    }
  }
}

// The sum over the columns of weight x x^H.
std::vector<Complex> covariance(ConstRows x, std::span<const float> weights) {
  const int channels = x.rows / 2;
  std::vector<Complex> sums(static_cast<std::size_t>(channels) * channels);
  for (int a = 0; a < channels; ++a) {
    for (int b = 0; b <= a; ++b) {
      const std::span ar = x[2 * a], ai = x[2 * a + 1], br = x[2 * b], bi = x[2 * b + 1];
      float real = 0, imag = 0;
      for (int i = 0; i < x.columns; ++i) {
        real += weights[i] * (ar[i] * br[i] + ai[i] * bi[i]);
        imag += weights[i] * (ai[i] * br[i] - ar[i] * bi[i]);
      }
      sums[a * channels + b] = {real, imag};
      sums[b * channels + a] = {real, -imag};
    }
  }
  return sums;
}

// Fits one bin after another, from the lowest up.
class BinFitter {
 public:
  BinFitter(const SphereQuadrature& sphere, int channels)
      : sphere_(sphere),
        channels_(channels),
        target_(2 * channels, sphere.size()),
        model_(2 * channels, sphere.size()),
        fit_(2 * channels, sphere.analysis.columns()),
        ones_(fit_.columns(), 1.0f) {}

  void set_target(int point, std::span<const Complex> response) noexcept {
    for (int channel = 0; channel < channels_; ++channel) {
      target_[2 * channel][point] = response[channel].real();
      target_[2 * channel + 1][point] = response[channel].imag();
    }
  }

  // [channel][harmonic]
  std::vector<Complex> fit(bool magnitude_only, float diffuse_match) {
    std::vector<Complex> diffuse;
    if (diffuse_match > 0) diffuse = covariance(target_.all(), sphere_.weights);
    if (magnitude_only) {
      multiply(fit_.all(), sphere_.synthesis.all(), model_.all());
      copy_phases(model_.all(), target_.all());
    }
    multiply(target_.all(), sphere_.analysis.all(), fit_.all());

    const int harmonics = fit_.columns();
    std::vector<Complex> mix(static_cast<std::size_t>(channels_) * channels_);
    for (int channel = 0; channel < channels_; ++channel) mix[channel * (channels_ + 1)] = 1;
    if (diffuse_match > 0) {
      OptimalMixing solver(channels_, 0);  // no floor: at low frequencies the ears hardly differ
      solver.solve(covariance(fit_.all(), ones_), diffuse);
      for (std::size_t i = 0; i < mix.size(); ++i)
        mix[i] += diffuse_match * (solver.mix()[i] - mix[i]);
    }
    std::vector<Complex> filters(static_cast<std::size_t>(channels_) * harmonics);
    for (int to = 0; to < channels_; ++to) {
      for (int from = 0; from < channels_; ++from) {
        const Complex gain = mix[to * channels_ + from];
        if (gain == 0.0f) continue;
        for (int acn = 0; acn < harmonics; ++acn) {
          filters[to * harmonics + acn] +=
              gain * Complex{fit_[2 * from][acn], fit_[2 * from + 1][acn]};
        }
      }
    }
    return filters;
  }

 private:
  const SphereQuadrature& sphere_;
  int channels_;
  Matrix target_, model_, fit_;
  std::vector<float> ones_;
};

}  // namespace

Mixer fit_bed(const Output& output, int order, Framing framing, const BedFit& settings) {
  constexpr int kChunk = 32;  // bins asked of the output at once
  const int channels = output.channels();
  const int harmonics = harmonic_count(order);
  const SphereQuadrature sphere(order, order + kSpareRings);
  const auto last_phase_bin = static_cast<int>(
      std::min<float>(settings.magnitude_above_hz, kSampleRate) / framing.bin_hz(1));
  BinFitter fitter(sphere, channels);
  Mixer mixer(framing, harmonics, channels, output.flat());

  std::vector<Complex> responses(static_cast<std::size_t>(sphere.size()) * kChunk * channels);
  const auto response = [&](int point, int offset) {
    return std::span(responses).subspan((point * kChunk + offset) * channels);
  };
  for (int band = 0; band < kBands; ++band) {
    const BinRange bins = mixer.bins_to_set(band);
    std::vector filters(harmonics, std::vector<Complex>(bins.size() * channels));
    for (int bin = bins.first; bin < bins.last; ++bin) {
      const int offset = (bin - bins.first) % kChunk;
      for (int point = 0; point < sphere.size(); ++point) {
        if (offset == 0) {
          output.respond(sphere.directions[point], framing,
                         {bin, std::min(bin + kChunk, bins.last)}, response(point, 0));
        }
        fitter.set_target(point, response(point, offset));
      }
      const std::vector<Complex> fit = fitter.fit(bin > last_phase_bin, settings.diffuse_match);
      for (int acn = 0; acn < harmonics; ++acn) {
        for (int channel = 0; channel < channels; ++channel) {
          filters[acn][(bin - bins.first) * channels + channel] = fit[channel * harmonics + acn];
        }
      }
    }
    for (int acn = 0; acn < harmonics; ++acn) mixer.set(band, acn, filters[acn], channels);
  }
  mixer.set_own_phase_from(last_phase_bin + 1);
  return mixer;
}

Mixer fit_bed_on_ring(const Output& output, int order, Framing framing) {
  const int channels = output.channels();
  const int points = 2 * (order + 1);
  std::vector<float> front(harmonic_count(order)), harmonics(front.size());
  evaluate_harmonics(order, {1, 0, 0}, front);

  Mixer mixer(framing, harmonic_count(order), channels, output.flat());
  for (int band = 0; band < kBands; ++band) {
    const BinRange bins = mixer.bins_to_set(band);
    std::vector<Complex> response(bins.size() * channels);
    std::vector filters(front.size(), response);
    for (int point = 0; point < points; ++point) {
      const Vec3 direction = direction_from(static_cast<float>(point) * 360 / points, 0);
      output.respond(direction, framing, bins, response);
      evaluate_harmonics(order, direction, harmonics);
      for (int acn = 0; acn < std::ssize(filters); ++acn) {
        const int n = harmonic_degree(acn);
        if (std::abs(harmonic_index(acn)) != n) continue;
        const float peak = front[n * (n + 2)];
        const float weight = harmonics[acn] / (peak * peak * (n == 0 ? points : points / 2));
        for (std::size_t i = 0; i < response.size(); ++i) filters[acn][i] += weight * response[i];
      }
    }
    for (int acn = 0; acn < std::ssize(filters); ++acn)
      mixer.set(band, acn, filters[acn], channels);
  }
  return mixer;
}

}  // namespace bearing
