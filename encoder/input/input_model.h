#pragma once

#include <array>
#include <span>

#include "codec/dsp/spectrum.h"
#include "codec/format/config.h"

namespace bearing {

// The plane waves of one band.
struct BandDirections {
  int count = 0;
  std::array<Vec3, kMaxSlots> directions{};
};

using BlockDirections = std::array<BandDirections, kBands>;

// What the input channels are. It is all that the encoder knows of Ambisonics and arrays.
class InputModel {
 public:
  virtual ~InputModel() = default;

  // Input channels. If the shape has a head-locked pair, it is the last two.
  [[nodiscard]] virtual int channels() const noexcept = 0;
  [[nodiscard]] virtual SceneShape shape() const noexcept = 0;
  [[nodiscard]] virtual Framing framing() const noexcept = 0;

  // Turns the spectra of one block into N3D harmonics of the shape's order.
  virtual void to_scene(std::span<const Spectrum> input, std::span<Spectrum> scene) noexcept = 0;

  // The sources that the last block was found to have, strongest first, if the model dictates
  // them. They are then sent as pure plane waves, followed by an omni residual.
  [[nodiscard]] virtual const BlockDirections* directions() const noexcept { return nullptr; }
};

}  // namespace bearing
