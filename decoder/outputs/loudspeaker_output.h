#pragma once

#include <vector>

#include "decoder/outputs/layout.h"
#include "decoder/outputs/triangulation.h"
#include "decoder/render/output.h"

namespace bearing {

// Loudspeakers: vector-base amplitude panning for plane waves (Pulkki, JAES 45(6), 1997), and
// all-round Ambisonic decoding for the bed (Zotter and Frank, JAES 60(10), 2012). Every direction
// has unit power. Nearer loudspeakers are delayed and turned down to match the farthest.
class LoudspeakerOutput final : public Output {
 public:
  // Throws Error as Layout::validate() does.
  explicit LoudspeakerOutput(const Layout& layout)
      : LoudspeakerOutput(layout, mesh_of(layout.directions())) {}

  // The standard layout of that name, for the stand-alone decoder.
  static LoudspeakerOutput stereo();

  [[nodiscard]] int channels() const noexcept override { return channels_; }
  [[nodiscard]] bool flat() const noexcept override { return true; }
  void respond(Vec3 direction, Framing framing, BinRange bins,
               std::span<Complex> response) const noexcept override;
  [[nodiscard]] Mixer bed_mixer(int order, Framing framing) const override;
  [[nodiscard]] int delay_samples(int channel) const noexcept override;

 private:
  LoudspeakerOutput(Layout layout, const Mesh& mesh);

  // A gain for each channel, before the distances are allowed for.
  void pan(Vec3 direction, std::span<float> gains) const noexcept;

  Layout layout_;
  std::vector<Layout::Stack> stacks_;  // one for each given vertex
  Triangulation triangulation_;
  int channels_;
  std::vector<float> nearness_;  // for each channel, its distance over the farthest
};

}  // namespace bearing
