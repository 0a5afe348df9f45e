// Pressure matching for a dense horizontal array of loudspeakers (Chiang, Li, Lo and Bai, "A
// spatial audio codec system for analysis and synthesis of sound fields").
#pragma once

#include <optional>
#include <vector>

#include "codec/array/microphone_array.h"
#include "decoder/outputs/loudspeaker_output.h"

namespace bearing {

// What an array at the centre of the room recorded of an impulse from each loudspeaker.
struct RoomResponses {
  MicrophoneArray array;
  std::vector<std::vector<float>> samples;  // for each loudspeaker: interleaved capsules, 48 kHz
};

struct PressureMatching {
  // What plays where the loudspeakers are more than half a wavelength apart.
  enum class AboveAliasing { panning, delay_and_sum, matching };

  float zone_radius_m = 0.3f;
  AboveAliasing above_aliasing = AboveAliasing::panning;
  std::optional<RoomResponses> room{};  // else the loudspeakers are point sources in a free field
};

// Drives the loudspeakers so that a disc around the centre has the pressure of the plane wave, in
// the least-squares sense. The wave keeps its azimuth and loses its elevation.
class PressureMatchingOutput final : public Output {
 public:
  // Throws Error if the layout, the zone or the room's responses do not fit together.
  PressureMatchingOutput(const Layout& layout, const PressureMatching& settings);

  [[nodiscard]] int channels() const noexcept override { return panner_.channels(); }
  [[nodiscard]] bool flat() const noexcept override { return false; }
  void respond(Vec3 direction, Framing framing, BinRange bins,
               std::span<Complex> response) const noexcept override;
  [[nodiscard]] Mixer bed_mixer(int order, Framing framing) const override;
  [[nodiscard]] int delay_samples(int channel) const noexcept override {
    return panner_.delay_samples(channel);
  }

  [[nodiscard]] float aliasing_hz() const noexcept { return aliasing_hz_; }

 private:
  LoudspeakerOutput panner_;
  float aliasing_hz_;
  int table_bins_;              // of the standard framing; those above are panned
  std::vector<Complex> table_;  // [bin][azimuth][channel]
};

}  // namespace bearing
