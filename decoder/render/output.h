// What a scene is rendered to. An output is a response per direction, and the ambience follows
// from it. Outputs never change, and know no stream: one may serve many decoders and threads.
#pragma once

#include <span>

#include "codec/dsp/geometry.h"
#include "codec/dsp/spectrum.h"
#include "codec/format/config.h"
#include "decoder/render/mixer.h"

namespace bearing {

// Where an output puts a head-locked stereo pair.
enum class HeadLockedRoute {
  direct,    // added to the first two channels
  appended,  // two more channels, after the output's own
  panned,    // two plane waves from 30 degrees left and right of the nose
};

class Output {
 public:
  virtual ~Output() = default;

  // Without an appended pair.
  [[nodiscard]] virtual int channels() const noexcept = 0;

  // Whether the response is one real gain for all frequencies.
  [[nodiscard]] virtual bool flat() const noexcept = 0;

  // Fills `response`, [bin - bins.first][channel], for a plane wave of unit pressure from a unit
  // vector. Its phase is relative to the wave at the centre.
  virtual void respond(Vec3 direction, Framing framing, BinRange bins,
                       std::span<Complex> response) const noexcept = 0;

  // From N3D harmonics to the channels. The default is the least-squares fit of the response.
  [[nodiscard]] virtual Mixer bed_mixer(int order, Framing framing) const;

  [[nodiscard]] virtual HeadLockedRoute head_locked_route() const noexcept {
    return HeadLockedRoute::panned;
  }

  // A delay too long for the filterbank, which is applied to the samples.
  [[nodiscard]] virtual int delay_samples(int /*channel*/) const noexcept { return 0; }

  // Whether the channels are the transport itself, and the response goes unused.
  [[nodiscard]] virtual bool passes_transport() const noexcept { return false; }
};

// How many channels an output makes of a stream.
int rendered_channels(const Output& output, const StreamConfig& config) noexcept;

// The transport channels as they were received, with the slots of the link's first key packet.
class TransportOutput final : public Output {
 public:
  [[nodiscard]] int channels() const noexcept override { return 0; }
  [[nodiscard]] bool flat() const noexcept override { return true; }
  void respond(Vec3, Framing, BinRange, std::span<Complex>) const noexcept override {}
  [[nodiscard]] bool passes_transport() const noexcept override { return true; }
};

}  // namespace bearing
