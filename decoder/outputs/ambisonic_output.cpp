#include "decoder/outputs/ambisonic_output.h"

#include <array>
#include <string>

#include "codec/base/error.h"

namespace bearing {

AmbisonicOutput::AmbisonicOutput(int order, Convention convention) : order_(order) {
  const bool fuma = convention == Convention::fuma;
  const int most = fuma ? kMaxFumaOrder : kMaxOrder;
  if (order < 0 || order > most) {
    throw_error(std::string("the order of ") + (fuma ? "FuMa" : "Ambisonic") + " output is " +
                std::to_string(order) + ", but must be 0 to " + std::to_string(most));
  }
  for (int channel = 0; channel < harmonic_count(order); ++channel) {
    meanings_.push_back(channel_meaning(convention, channel));
  }
}

void AmbisonicOutput::respond(Vec3 direction, Framing, BinRange bins,
                              std::span<Complex> response) const noexcept {
  std::array<float, kMaxHarmonics> harmonics;
  evaluate_harmonics(order_, direction, harmonics);
  auto out = response.begin();
  for (int bin = bins.first; bin < bins.last; ++bin) {
    for (const auto [acn, to_n3d] : meanings_) *out++ = harmonics[acn] / to_n3d;
  }
}

Mixer AmbisonicOutput::bed_mixer(int order, Framing framing) const {
  Mixer mixer(framing, harmonic_count(order), channels(), true);
  for (int channel = 0; channel < channels(); ++channel) {
    const auto [acn, to_n3d] = meanings_[channel];
    if (acn >= harmonic_count(order)) continue;
    std::vector<Complex> gains(channels());
    gains[channel] = 1 / to_n3d;
    for (int band = 0; band < kBands; ++band) mixer.set(band, acn, gains, channels());
  }
  return mixer;
}

}  // namespace bearing
