#include "decoder/mixer.h"

#include "codec/kernels.h"

namespace bearing {

Mixer::Mixer(Framing framing, int inputs, int outputs, bool flat)
    : framing_(framing),
      inputs_(inputs),
      flat_(flat),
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

Complex Mixer::at(int bin, int input, int output) const noexcept {
  assert(!flat_);
  const std::span row = gains_[bin * inputs_ + input];
  return {row[2 * output], row[2 * output + 1]};
}

void Mixer::mix_add(int band, int inputs, const Spectrum& in, Spectrum& out) const noexcept {
  if (inputs == 0) return;
  const BinRange bins = framing_.band(band);
  if (flat_) {
    multiply_add(in.rows(bins), gains_.slice(band * inputs_, inputs), out.rows(bins));
  } else {
    filter_add(in.rows(bins), gains_.slice(bins.first * inputs_, bins.size() * inputs_), inputs,
               out.rows(bins));
  }
}

}  // namespace bearing
