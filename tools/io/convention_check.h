#pragma once

#include <optional>
#include <span>
#include <string>

#include "codec/dsp/conventions.h"

namespace bearing {

// Tells from the levels whether a file was read in the wrong convention. In AmbiX, Y, Z and X
// together have the power of W, for a plane wave from anywhere and so for any sum of independent
// ones. FuMa makes that 3 dB more, and N3D 4.8 dB.
class ConventionCheck {
 public:
  explicit ConventionCheck(Convention used) : used_(used) {}

  // Interleaved frames that were converted to AmbiX.
  void observe(std::span<const float> ambix, int channels) noexcept;

  [[nodiscard]] std::optional<std::string> warning() const;

 private:
  Convention used_;
  double pressure_ = 0, velocity_ = 0;
};

}  // namespace bearing
