// The series for rigid baffles follow from the scattered wave that brings the radial velocity to
// zero on the surface; there the Wronskian leaves only the slope of a Hankel function.
#include "codec/array/array_response.h"

#include <algorithm>
#include <array>
#include <utility>

#include "codec/dsp/kernels.h"

namespace bearing {
namespace {

using Wide = std::complex<double>;

constexpr Wide kJ{0, 1};
constexpr int kTableSteps = 1024;
constexpr int kMaxModes = 512;   // enough for a radius of 1 m at 24 kHz
constexpr double kMinKr = 1e-4;  // below it a baffle changes nothing, and the series overflow

struct Modes {
  int count;
  std::array<Complex, kMaxModes> strength;
};

int modes_needed(double kr) {
  return std::min(static_cast<int>(kr + 4 * std::cbrt(kr)) + 3, kMaxModes);
}

// The weights of the Legendre polynomials.
Modes sphere_modes(double kr) {
  Modes modes{modes_needed(kr), {}};
  Wide below = std::exp(-kJ * kr) / kr;  // h(-1), of the second kind
  Wide hankel = kJ * below;
  Wide turn = -kJ;
  for (int n = 0; n < modes.count; ++n, turn *= kJ) {
    const Wide slope = below - (n + 1) / kr * hankel;
    modes.strength[n] = Complex((2.0 * n + 1) * turn / (kr * kr * slope));
    below = std::exchange(hankel, (2 * n + 1) / kr * hankel - below);
  }
  return modes;
}

// The weights of the cosines of multiples of the azimuth.
Modes cylinder_modes(double kr) {
  Modes modes{modes_needed(kr), {}};
  Wide below{-j1(kr), y1(kr)};  // H(-1), of the second kind
  Wide hankel{j0(kr), -y0(kr)};
  Wide turn = -kJ;
  for (int m = 0; m < modes.count; ++m, turn *= kJ) {
    const Wide slope = below - m / kr * hankel;
    modes.strength[m] = Complex((m == 0 ? 2.0 : 4.0) * turn / (std::numbers::pi * kr * slope));
    below = std::exchange(hankel, 2 * m / kr * hankel - below);
  }
  return modes;
}

Complex legendre_sum(const Modes& modes, float x) {
  Complex sum = 0;
  float below = 0, value = 1;
  for (int n = 0; n < modes.count; ++n) {
    sum += value * modes.strength[n];
    const float ratio = static_cast<float>(n) / static_cast<float>(n + 1);
    below = std::exchange(value, x * value + ratio * (x * value - below));
  }
  return sum;
}

Complex chebyshev_sum(const Modes& modes, float x) {
  Complex sum = 0;
  float below = x, value = 1;
  for (int m = 0; m < modes.count; ++m) {
    sum += value * modes.strength[m];
    below = std::exchange(value, 2 * x * value - below);
  }
  return sum;
}

Vec3 baffle_normal(const MicrophoneArray& array, Vec3 position) {
  if (array.baffle != Baffle::cylinder) return normalized(position);
  const Vec3 outwards{position.x, position.y, 0};
  return length(outwards) < array.radius_m / 2 ? Vec3{0, 0, 1} : normalized(outwards);
}

}  // namespace

ArrayResponse::ArrayResponse(MicrophoneArray array, std::span<const Vec3> directions)
    : array_(std::move(array)),
      directions_(directions.begin(), directions.end()),
      values_(directions.size() * array_.capsules.size()),
      sphere_table_(kTableSteps + 1) {
  validate(array_);
  for (const Capsule& capsule : array_.capsules) {
    normals_.push_back(baffle_normal(array_, capsule.position_m));
  }
  if (!array_.measured) return;
  for (const Vec3 direction : directions) nearest_.push_back(array_.measured->nearest(direction));
  phasors_ = Matrix(2, array_.measured->samples.rows());
  spectra_ = Matrix(2, array_.measured->samples.columns());
}

std::span<const Complex> ArrayResponse::at(float hz) noexcept {
  const float wavenumber = 2 * kPi * hz / kSpeedOfSound;
  if (array_.measured) {
    as_measured(hz);
  } else if (array_.baffle == Baffle::sphere) {
    on_sphere(wavenumber);
  } else if (array_.baffle == Baffle::cylinder) {
    on_cylinder(wavenumber);
  } else {
    in_open_air(wavenumber);
  }
  return values_;
}

void ArrayResponse::in_open_air(float wavenumber) noexcept {
  auto value = values_.begin();
  for (const Vec3 direction : directions_) {
    for (const Capsule& capsule : array_.capsules) {
      const float gain = capsule.omni + (1 - capsule.omni) * dot(capsule.aim, direction);
      *value++ = gain * std::polar(1.0f, wavenumber * dot(capsule.position_m, direction));
    }
  }
}

void ArrayResponse::on_sphere(float wavenumber) noexcept {
  tabulate_sphere(wavenumber * array_.radius_m);
  auto value = values_.begin();
  for (const Vec3 direction : directions_) {
    for (const Vec3 normal : normals_) *value++ = sphere_pressure(dot(normal, direction));
  }
}

// A slanting wave meets the cylinder with the horizontal part of its wavenumber. The top is the
// pole of a sphere of the same radius.
void ArrayResponse::on_cylinder(float wavenumber) noexcept {
  const float kr = wavenumber * array_.radius_m;
  tabulate_sphere(kr);
  auto value = values_.begin();
  for (const Vec3 direction : directions_) {
    const Vec3 level{direction.x, direction.y, 0};
    const Modes modes = cylinder_modes(std::max<double>(kr * length(level), kMinKr));
    for (int capsule = 0; capsule < array_.channels(); ++capsule) {
      const Vec3 normal = normals_[capsule];
      const float height = array_.capsules[capsule].position_m.z - normal.z * array_.radius_m;
      const Complex pressure = normal.z > 0 ? sphere_pressure(direction.z)
                                            : chebyshev_sum(modes, dot(normal, normalized(level)));
      *value++ = pressure * std::polar(1.0f, wavenumber * height * direction.z);
    }
  }
}

void ArrayResponse::as_measured(float hz) noexcept {
  const MeasuredResponses& measured = *array_.measured;
  const float gain = 2 * hz <= measured.rate_hz ? measured.gain : 0;
  const float turn = -2 * kPi * hz / measured.rate_hz;  // per sample
  for (int tap = 0; tap < phasors_.columns(); ++tap) {
    phasors_[0][tap] = std::cos(turn * static_cast<float>(tap));
    phasors_[1][tap] = std::sin(turn * static_cast<float>(tap));
  }
  multiply(phasors_.all(), measured.samples.all(), spectra_.all());
  auto value = values_.begin();
  for (const int direction : nearest_) {
    for (int capsule = 0; capsule < array_.channels(); ++capsule) {
      const int column = direction * array_.channels() + capsule;
      *value++ = Complex(spectra_[0][column], spectra_[1][column]) *
                 std::polar(gain, turn * measured.delays[column]);
    }
  }
}

void ArrayResponse::tabulate_sphere(float kr) noexcept {
  const Modes modes = sphere_modes(std::max<double>(kr, kMinKr));
  for (int step = 0; step <= kTableSteps; ++step) {
    sphere_table_[step] = legendre_sum(modes, 2.0f * static_cast<float>(step) / kTableSteps - 1);
  }
}

Complex ArrayResponse::sphere_pressure(float cosine) const noexcept {
  const float place = (cosine + 1) * (kTableSteps / 2.0f);
  const int step = std::clamp(static_cast<int>(place), 0, kTableSteps - 1);
  const float beyond = place - static_cast<float>(step);
  return (1 - beyond) * sphere_table_[step] + beyond * sphere_table_[step + 1];
}

}  // namespace bearing
