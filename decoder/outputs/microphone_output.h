// Microphones placed in the scene: stereo pairs (Girijavallabhan and Wiggins, "A subjective
// comparison of virtual stereo microphone techniques for rendering Ambisonics") and whole arrays.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "codec/array/microphone_array.h"
#include "decoder/outputs/triangulation.h"
#include "decoder/render/output.h"

namespace bearing {

struct StereoPair {
  // Wider pairs have delays that the filterbank's windows cannot hold.
  static constexpr float kMaxSpacingM = 2;

  float omni;       // the pattern is omni + (1 - omni) cos(angle)
  float angle_deg;  // between the two axes
  float spacing_m;

  // "xy", "blumlein", "ortf" or "ab".
  static std::optional<StereoPair> named(std::string_view name) noexcept;

  // Throws Error if a value is out of range.
  void validate() const;
};

// The scene as an array would record it.
class MicrophoneOutput final : public Output {
 public:
  // How a spaced pair hears the bed.
  enum class Bed {
    sphere,  // from all around, with the pair's own diffuse coherence
    ring,    // as in the paper: the horizontal harmonics only, through 2 (order + 1) directions
  };

  // Both throw Error if the microphones cannot be modelled.
  explicit MicrophoneOutput(const MicrophoneArray& array);
  explicit MicrophoneOutput(StereoPair pair, Bed bed = Bed::sphere);

  [[nodiscard]] int channels() const noexcept override {
    return static_cast<int>(positions_m_.size());
  }
  [[nodiscard]] bool flat() const noexcept override { return false; }
  void respond(Vec3 direction, Framing framing, BinRange bins,
               std::span<Complex> response) const noexcept override;
  [[nodiscard]] Mixer bed_mixer(int order, Framing framing) const override;
  [[nodiscard]] HeadLockedRoute head_locked_route() const noexcept override {
    return channels() == 2 ? HeadLockedRoute::direct : HeadLockedRoute::panned;
  }

 private:
  MicrophoneOutput(const MicrophoneArray& array, const std::vector<Vec3>& grid);

  Bed bed_ = Bed::sphere;
  float radius_m_ = 0;
  std::vector<Vec3> positions_m_;
  Triangulation triangulation_;

  // [direction][frequency][capsule], without the delay that a capsule's position gives. What is
  // left changes slowly with direction and frequency, so a coarse table serves.
  std::vector<Complex> table_;
};

// Gerzon's two-channel UHJ.
class UhjOutput final : public Output {
 public:
  [[nodiscard]] int channels() const noexcept override { return 2; }
  [[nodiscard]] bool flat() const noexcept override { return false; }
  void respond(Vec3 direction, Framing framing, BinRange bins,
               std::span<Complex> response) const noexcept override;
  [[nodiscard]] HeadLockedRoute head_locked_route() const noexcept override {
    return HeadLockedRoute::direct;
  }
};

// The pressure at the centre.
class MonoOutput final : public Output {
 public:
  [[nodiscard]] int channels() const noexcept override { return 1; }
  [[nodiscard]] bool flat() const noexcept override { return true; }
  void respond(Vec3 direction, Framing framing, BinRange bins,
               std::span<Complex> response) const noexcept override;
};

}  // namespace bearing
