#pragma once

#include <complex>

#include "codec/base/framing.h"
#include "codec/dsp/matrix.h"

namespace bearing {

using Complex = std::complex<float>;

// One hop of several channels. Each bin is a row of real parts and a row of imaginary parts,
// with a column per channel, so mixing by a real matrix is one product over a range of rows.
class Spectrum {
 public:
  Spectrum() = default;
  Spectrum(int bins, int channels) : values_(2 * bins, channels) {}

  // As Matrix::reshape().
  void set_channels(int channels) { values_.reshape(values_.rows(), channels); }

  [[nodiscard]] int bins() const noexcept { return values_.rows() / 2; }
  [[nodiscard]] int channels() const noexcept { return values_.columns(); }

  std::span<float> real(int bin) noexcept { return values_[2 * bin]; }
  std::span<float> imag(int bin) noexcept { return values_[2 * bin + 1]; }
  [[nodiscard]] std::span<const float> real(int bin) const noexcept { return values_[2 * bin]; }
  [[nodiscard]] std::span<const float> imag(int bin) const noexcept { return values_[2 * bin + 1]; }

  [[nodiscard]] Complex at(int bin, int channel) const noexcept {
    return {real(bin)[channel], imag(bin)[channel]};
  }
  void set(int bin, int channel, Complex value) noexcept {
    real(bin)[channel] = value.real();
    imag(bin)[channel] = value.imag();
  }

  Rows rows(BinRange range) noexcept { return values_.slice(2 * range.first, 2 * range.size()); }
  [[nodiscard]] ConstRows rows(BinRange range) const noexcept {
    return values_.slice(2 * range.first, 2 * range.size());
  }
  Rows all() noexcept { return values_.all(); }
  [[nodiscard]] ConstRows all() const noexcept { return values_.all(); }

  void clear() noexcept { values_.clear(); }

 private:
  Matrix values_;
};

}  // namespace bearing
