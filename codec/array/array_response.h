#pragma once

#include <span>
#include <vector>

#include "codec/array/microphone_array.h"
#include "codec/dsp/spectrum.h"

namespace bearing {

// The transfer functions of an array for plane waves from a list of directions. They are relative
// to the pressure at the origin with the array taken away, and have the sign of the forward DFT:
// a capsule that the wave reaches early has a positive phase.
class ArrayResponse {
 public:
  // The directions are unit vectors towards the source. Throws Error as validate() does.
  ArrayResponse(MicrophoneArray array, std::span<const Vec3> directions);

  // [direction][capsule], valid until the next call.
  std::span<const Complex> at(float hz) noexcept;

 private:
  void in_open_air(float wavenumber) noexcept;
  void on_sphere(float wavenumber) noexcept;
  void on_cylinder(float wavenumber) noexcept;
  void as_measured(float hz) noexcept;

  void tabulate_sphere(float kr) noexcept;
  [[nodiscard]] Complex sphere_pressure(float cosine) const noexcept;

  MicrophoneArray array_;
  std::vector<Vec3> directions_;
  std::vector<Complex> values_;
  std::vector<Vec3> normals_;          // of the baffle, at each capsule
  std::vector<Complex> sphere_table_;  // by the cosine of the angle from the source
  std::vector<int> nearest_;           // measured direction, for each one asked for
  Matrix phasors_, spectra_;           // real and imaginary rows of the measured responses' DFT
};

}  // namespace bearing
