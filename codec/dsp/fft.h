#pragma once

#include <complex>
#include <memory>
#include <span>

struct kiss_fftr_state;

namespace bearing {

// The real DFT of one signal, of any even size. Neither direction is scaled, so a round trip
// multiplies by the size.
class RealFft {
 public:
  explicit RealFft(int size);

  // `size` samples and size / 2 + 1 bins.
  void forward(std::span<const float> samples, std::span<std::complex<float>> bins) noexcept;
  void inverse(std::span<const std::complex<float>> bins, std::span<float> samples) noexcept;

 private:
  struct Free {
    void operator()(kiss_fftr_state* plan) const noexcept;
  };
  std::unique_ptr<kiss_fftr_state, Free> forward_, inverse_;
};

}  // namespace bearing
