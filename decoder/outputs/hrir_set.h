#pragma once

#include <array>
#include <span>
#include <vector>

#include "codec/dsp/spectrum.h"
#include "decoder/outputs/sofa.h"
#include "decoder/outputs/triangulation.h"

namespace bearing {

// The responses of a head at 48 kHz, for every direction. A frontal sound reaches the ears with no
// delay, and a diffuse field keeps its level.
//
// Each measured response is kept as a delay and a spectrum without it. The two are interpolated
// apart, which keeps the time difference between the ears and does not comb.
class HrirSet {
 public:
  static constexpr int kEars = 2;  // left, then right
  static constexpr int kTaps = 2 * Framing::standard().hop;
  static constexpr int kLead = 128;  // of the taps, those before a frontal sound arrives

  using Pair = std::array<int, kEars>;

  // Both throw Error, with the cause but no file name, if the file cannot serve. The first takes
  // Qhull. The second takes a valid file with one receiver, and for each given vertex of the mesh
  // its measurements for the left and the right ear.
  explicit HrirSet(const Sofa& sofa);
  HrirSet(const Sofa& sofa, std::vector<Pair> responses, const Mesh& mesh);

  // The KEMAR measurements of Bill Gardner and Keith Martin (MIT Media Lab, 1994), equalised for
  // headphones by tools/dev/default_head. They are built in, so a player needs no file.
  static HrirSet default_head();

  // The transfer functions for a unit vector, [bin - bins.first][ear].
  void respond(Vec3 direction, Framing framing, BinRange bins,
               std::span<Complex> response) const noexcept;

  // The same as kTaps samples for each ear.
  [[nodiscard]] std::array<std::vector<float>, kEars> impulse_responses(Vec3 direction) const;

  // What it has of the file: how many directions, and the energy cut off over that which is kept.
  [[nodiscard]] int directions() const noexcept { return directions_; }
  [[nodiscard]] float lost_share() const noexcept { return lost_share_; }

 private:
  static constexpr int kBins = kTaps / 2 + 1;

  std::span<float> real(int response) noexcept { return spectra_[2 * response]; }
  std::span<float> imag(int response) noexcept { return spectra_[2 * response + 1]; }

  std::vector<float> transform(const Sofa& sofa, int front);
  float diffuse_level();
  void fill_imaginary_vertices(int next_response);
  void centre_delays(int measured);

  Triangulation triangulation_;
  Matrix spectra_;          // [response][real, imaginary] by bin
  std::vector<Pair> ears_;  // the responses of each vertex; mirror images share theirs
  std::vector<std::array<float, kEars>> delays_;  // in samples, for each vertex
  float mean_delay_ = 0;                          // to be added to them
  int directions_ = 0;
  float lost_share_ = 0;
};

}  // namespace bearing
