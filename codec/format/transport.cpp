#include "codec/format/transport.h"

#include "codec/dsp/kernels.h"

namespace bearing {
namespace {

// Above the corner each step of emphasis falls by 2 dB an octave.
constexpr float kEmphasisCornerHz = 600;

}  // namespace

void set_emphasis_gains(const StreamConfig& config, bool inverse, Matrix& gains) {
  gains.reshape(config.framing.bins(), config.channels());
  const float power = static_cast<float>(inverse ? config.emphasis : -config.emphasis) / 6;
  for (int bin = 0; bin < gains.rows(); ++bin) {
    const float ratio = config.framing.bin_hz(bin) / kEmphasisCornerHz;
    std::ranges::fill(gains[bin], 1.0f);
    std::fill(&gains[bin][0] + config.pair_slots(), &gains[bin][0] + config.slots,
              std::pow(1 + ratio * ratio, power));
  }
}

Matrix emphasis_gains(const StreamConfig& config, bool inverse) {
  Matrix gains;
  set_emphasis_gains(config, inverse, gains);
  return gains;
}

void apply_emphasis(ConstRows gains, ConstComplexRows in, ComplexRows out) noexcept {
  multiply_elements(in.real(), gains, out.real());
  multiply_elements(in.imag(), gains, out.imag());
}

void apply_boost(const StreamConfig& config, int from, int to, std::span<float> samples) noexcept {
  if (from == 0 && to == 0) return;
  const int ramp = config.framing.hop / 2;
  const int width = config.channels();
  float gain = 0;
  for (int i = 0; i < std::ssize(samples) / width; ++i) {
    if (i <= ramp) {
      gain = std::exp2(static_cast<float>(from * (ramp - i) + to * i) / static_cast<float>(ramp));
    }
    for (int slot = config.pair_slots(); slot < config.slots; ++slot) {
      samples[i * width + slot] *= gain;
    }
  }
}

}  // namespace bearing
