#include "encoder/input/ambisonic_input.h"

#include <string>

#include "codec/base/error.h"
#include "codec/dsp/conventions.h"
#include "codec/dsp/kernels.h"

namespace bearing {

AmbisonicInput::AmbisonicInput(SceneShape shape, Framing framing)
    : shape_(shape), framing_(framing) {
  if (shape.order < 1 || shape.order > kMaxOrder) {
    throw Error("the Ambisonic order is " + std::to_string(shape.order) + ", but must be 1 to " +
                std::to_string(kMaxOrder));
  }
  if (shape.full_order < 0 || shape.full_order > shape.order) {
    throw Error("the order with height must be from 0 to the Ambisonic order");
  }
  to_n3d_ = Matrix(1, shape.harmonics());
  for (int acn = 0; acn < shape.harmonics(); ++acn) {
    if (shape.has(acn)) to_n3d_[0][acn] = channel_meaning(Convention::ambix, acn).to_n3d;
  }
}

void AmbisonicInput::to_scene(std::span<const Spectrum> input, std::span<Spectrum> scene) noexcept {
  for (std::size_t hop = 0; hop < input.size(); ++hop) {
    multiply_elements(input[hop].all(), to_n3d_.all(), scene[hop].all());
  }
}

}  // namespace bearing
