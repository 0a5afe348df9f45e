#include "codec/dsp/fft.h"

#include <kiss_fftr.h>

#include "codec/base/error.h"

namespace bearing {

RealFft::RealFft(int size)
    : forward_(kiss_fftr_alloc(size, 0, nullptr, nullptr)),
      inverse_(kiss_fftr_alloc(size, 1, nullptr, nullptr)) {
  if (!forward_ || !inverse_) throw_out_of_memory();
}

void RealFft::forward(std::span<const float> samples,
                      std::span<std::complex<float>> bins) noexcept {
  kiss_fftr(forward_.get(), samples.data(), reinterpret_cast<kiss_fft_cpx*>(bins.data()));
}

void RealFft::inverse(std::span<const std::complex<float>> bins,
                      std::span<float> samples) noexcept {
  kiss_fftri(inverse_.get(), reinterpret_cast<const kiss_fft_cpx*>(bins.data()), samples.data());
}

void RealFft::Free::operator()(kiss_fftr_state* plan) const noexcept { kiss_fftr_free(plan); }

}  // namespace bearing
