#include "tools/lab/measure/modulation.h"

#include <algorithm>
#include <cmath>

#include "codec/dsp/geometry.h"
#include "codec/dsp/kernels.h"
#include "tools/lab/measure/ear_spectra.h"

namespace bearing {
namespace {

constexpr int kSize = 256, kHop = kSize / 4, kHopsPerStep = kStepFrames / kHop;
constexpr float kEnvelopeExponent = 0.3f;  // of power
constexpr int kLoudnessSteps = 9;          // 200 ms

// A first-order Butterworth band-pass from 16 to 200 Hz, by the bilinear transform, for each of
// several envelopes.
class BandPass {
 public:
  explicit BandPass(int envelopes) : soon_(envelopes), later_(envelopes) {
    const auto warped = [](float hz) { return std::tan(kPi * hz * kHop / kSampleRate); };
    const float width = warped(200) - warped(16), centre_squared = warped(200) * warped(16);
    const float a0 = 1 + width + centre_squared;
    b0_ = width / a0;
    a1_ = 2 * (centre_squared - 1) / a0;
    a2_ = (1 - width + centre_squared) / a0;
  }

  float filter(int envelope, float input) noexcept {
    const float output = b0_ * input + soon_[envelope];
    soon_[envelope] = later_[envelope] - a1_ * output;
    later_[envelope] = -b0_ * input - a2_ * output;
    return output;
  }

 private:
  float b0_, a1_, a2_;
  std::vector<float> soon_, later_;
};

// Means over each step, with a column for each band and channel.
struct Envelopes {
  Matrix power, envelope, movement_squared;
};

void bin_powers(const Spectrum& spectrum, Matrix& power) noexcept {
  ConstRows real = spectrum.all();
  real = {real.data, power.rows(), real.columns, 2 * real.stride};
  ConstRows imag = real;
  imag.data = spectrum.imag(0).data();
  multiply_elements(real, real, power.all());
  multiply_elements_add(imag, imag, power.all());
}

Envelopes envelopes_of(const Audio& ears) {
  const EarBands bands = EarBands::heard({kSize, 700, 2, 2});
  const int channels = ears.channels, hops = ears.frames() / kHop + 1;
  const Matrix zeros(step_count(ears), bands.count() * channels);
  Envelopes means{zeros, zeros, zeros};

  EarSpectra spectra(ears, kSize);
  BandPass band_pass(zeros.columns());
  Matrix bins(bands.bins(), channels), pooled(bands.count(), channels);
  for (int hop = 0; hop < hops; ++hop) {
    bin_powers(spectra.at(hop), bins);
    bands.pool(bins, pooled);
    const int step = hop / kHopsPerStep;
    const float share = 1 / static_cast<float>(std::min(kHopsPerStep, hops - step * kHopsPerStep));
    for (int band = 0, column = 0; band < bands.count(); ++band) {
      for (const float in_band : pooled[band]) {
        const float power = in_band + 2 * kFloorPower;
        const float envelope = std::pow(power, kEnvelopeExponent);
        const float movement = band_pass.filter(column, envelope);
        means.power[step][column] += share * power;
        means.envelope[step][column] += share * envelope;
        means.movement_squared[step][column++] += share * movement * movement;
      }
    }
  }
  return means;
}

}  // namespace

std::vector<std::vector<Modulation>> modulation(const Audio& ears) {
  const Envelopes steps = envelopes_of(ears);
  const Matrix power = moving_mean(steps.power, kLoudnessSteps);
  const Matrix envelope = moving_mean(steps.envelope, kLongSteps);
  const Matrix movement_squared = moving_mean(steps.movement_squared, kLongSteps);
  std::vector<std::vector<Modulation>> result(ears.channels / 2);
  for (auto& yaw : result) yaw.reserve(power.rows() * (power.columns() / result.size()));
  for (int step = 0; step < power.rows(); ++step) {
    for (int column = 0; column < power.columns(); ++column) {
      result[column % ears.channels / 2].push_back(
          {std::sqrt(movement_squared[step][column]) / envelope[step][column],
           std::pow(power[step][column], kLoudnessExponent)});
    }
  }
  return result;
}

}  // namespace bearing
