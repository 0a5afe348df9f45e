#include "decoder/render/mixer.h"

#include <array>

#include "codec/dsp/harmonics.h"
#include "codec/dsp/kernels.h"

namespace bearing {

Mixer::Mixer(Framing framing, int inputs, int outputs, bool flat)
    : framing_(framing),
      inputs_(inputs),
      flat_(flat),
      diagonal_(inputs <= kMaxHarmonics),
      mixed_(flat ? 0 : framing.bins(), outputs),
      gains_(inputs * (flat ? kBands : audible_bins(framing).last), flat ? outputs : 2 * outputs) {}

BinRange Mixer::bins_to_set(int band) const noexcept {
  const BinRange bins = framing_.band(band);
  return flat_ ? BinRange{bins.first, bins.first + 1} : bins;
}

void Mixer::set(int band, int input, std::span<const Complex> response, int channels,
                float gain) noexcept {
  if (flat_) {
    const std::span row = gains_[band * inputs_ + input];
    for (int channel = 0; channel < channels; ++channel) {
      row[channel] = gain * response[channel].real();
      diagonal_ &= channel == input || row[channel] == 0;
    }
    return;
  }
  const BinRange bins = framing_.band(band);
  for (int bin = bins.first; bin < bins.last; ++bin) {
    const std::span row = gains_[bin * inputs_ + input];
    for (int channel = 0; channel < channels; ++channel) {
      const Complex value = gain * response[(bin - bins.first) * channels + channel];
      row[2 * channel] = value.real();
      row[2 * channel + 1] = value.imag();
    }
  }
}

void Mixer::join_phase(int band, ConstRows inputs, std::span<Complex> response) noexcept {
  const BinRange bins = framing_.band(band);
  const BinRange own{std::max(bins.first, own_phase_from_), bins.last};
  if (own.size() <= 0) return;
  const Rows mixed = mixed_.rows(own);
  std::fill_n(mixed.data, mixed.rows * mixed.stride, 0.0f);
  // With no stride, the one row of inputs is the real and the imaginary part of every bin.
  filter_add({inputs.data, mixed.rows, inputs.columns, 0},
             gains_.slice(own.first * inputs_, own.size() * inputs_), inputs_, mixed);

  const int channels = mixed_.channels();
  for (int bin = own.first; bin < own.last; ++bin) {
    const std::span values = response.subspan((bin - bins.first) * channels, channels);
    Complex match;
    for (int i = 0; i < channels; ++i) match += mixed_.at(bin, i) * std::conj(values[i]);
    match *= Complex{0.5f, -0.5f};  // undoes the factor of 1 + i
    const float size = std::sqrt(match.real() * match.real() + match.imag() * match.imag());
    if (size < 1e-12f) continue;
    for (Complex& value : values) value *= match / size;
  }
}

void Mixer::mix_add(int band, int inputs, const Spectrum& in, Spectrum& out) const noexcept {
  if (inputs == 0) return;
  const BinRange bins = framing_.band(band);
  if (flat_ && diagonal_) {
    std::array<float, padded_width(kMaxHarmonics)> gains{};
    const int count = std::min(inputs, gains_.columns());
    for (int i = 0; i < count; ++i) gains[i] = gains_[band * inputs_ + i][i];
    multiply_elements_add(in.rows(bins), {gains.data(), 1, count, gains.size()}, out.rows(bins));
  } else if (flat_) {
    multiply_add(in.rows(bins), gains_.slice(band * inputs_, inputs), out.rows(bins));
  } else {
    filter_add(in.rows(bins), gains_.slice(bins.first * inputs_, bins.size() * inputs_), inputs,
               out.rows(bins));
  }
}

}  // namespace bearing
