#pragma once

#include <limits>
#include <span>

#include "codec/dsp/matrix.h"
#include "codec/dsp/spectrum.h"

namespace bearing {

// The bins that lie in a band. Outputs are silent above them.
constexpr BinRange audible_bins(Framing framing) { return {0, framing.band(kBands - 1).last}; }

// A linear map from the channels of one spectrum to those of another. A flat mixer has a real
// matrix for each band, any other a complex one for each bin. It starts as zero.
class Mixer {
 public:
  Mixer() = default;
  Mixer(Framing framing, int inputs, int outputs, bool flat);

  // The bins of a band for which set() wants a response: all of them, or the first if flat.
  [[nodiscard]] BinRange bins_to_set(int band) const noexcept;

  // Sends an input to the first `channels` outputs by `gain` times `response`, [bin][channel].
  void set(int band, int input, std::span<const Complex> response, int channels,
           float gain = 1) noexcept;

  // Declares that from this bin up the phases are the mixer's own, as after magnitude least
  // squares.
  void set_own_phase_from(int bin) noexcept { own_phase_from_ = bin; }

  // Where the phases are its own, turns each bin of `response` to add up best with what the mixer
  // makes of `inputs`. All channels turn alike, so their differences stay.
  void join_phase(int band, ConstRows inputs, std::span<Complex> response) noexcept;

  // Adds the mix of the first `inputs` channels of `in` to `out`, within a band.
  void mix_add(int band, int inputs, const Spectrum& in, Spectrum& out) const noexcept;

 private:
  Framing framing_;
  int inputs_ = 0;
  bool flat_ = true;
  bool diagonal_ = true;  // so far each input only reaches the output of its own number
  int own_phase_from_ = std::numeric_limits<int>::max();
  Spectrum mixed_;
  Matrix gains_;  // if flat [band][input] by output, else [bin][input] by [output][re, im]
};

}  // namespace bearing
