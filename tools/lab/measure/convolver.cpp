#include "tools/lab/measure/convolver.h"

#include <algorithm>
#include <bit>
#include <cassert>

#include "codec/dsp/fft.h"
#include "codec/dsp/spectrum.h"

namespace bearing {
namespace {

// Real and imaginary parts lie apart so that the products vectorise.
void split(std::span<const Complex> bins, std::span<float> parts) {
  for (std::size_t k = 0; k < bins.size(); ++k) {
    parts[k] = bins[k].real();
    parts[bins.size() + k] = bins[k].imag();
  }
}

void join(std::span<const float> parts, std::span<Complex> bins) {
  for (std::size_t k = 0; k < bins.size(); ++k) bins[k] = {parts[k], parts[bins.size() + k]};
}

void add_products(const float* a, const float* b, std::size_t bins, float* __restrict sum) {
  for (std::size_t k = 0; k < bins; ++k) {
    sum[k] += a[k] * b[k] - a[bins + k] * b[bins + k];
    sum[bins + k] += a[k] * b[bins + k] + a[bins + k] * b[k];
  }
}

// Four times the response takes the fewest operations, until the transform outgrows the cache.
int transform_size(int taps) {
  const int wanted = std::max(std::min(4 * taps, 4096), 2 * taps);
  return static_cast<int>(std::bit_ceil(static_cast<unsigned>(wanted)));
}

Audio mix(const Audio& input, std::span<const float> gains, int outputs) {
  const int frames = input.frames();
  const int inputs = static_cast<int>(gains.size()) / outputs;
  Audio result = Audio::silence(outputs, frames);
  for (int frame = 0; frame < frames; ++frame) {
    float* __restrict sum = &result.at(frame, 0);
    for (int channel = 0; channel < inputs; ++channel) {
      const float sample = input.at(frame, channel);
      if (sample == 0) continue;
      for (int i = 0; i < outputs; ++i) sum[i] += sample * gains[channel * outputs + i];
    }
  }
  return result;
}

}  // namespace

Convolver::Convolver(std::span<const Audio> responses)
    : inputs_(static_cast<int>(responses.size())),
      outputs_(responses.front().channels),
      size_(transform_size(responses.front().frames())),
      step_(size_ - responses.front().frames()) {
  if (responses.front().frames() == 1) {
    for (const Audio& tap : responses) {
      gains_.insert(gains_.end(), tap.samples.begin(), tap.samples.end());
    }
    return;
  }
  RealFft fft(size_);
  std::vector<float> taps(size_);
  std::vector<Complex> bins(size_ / 2 + 1);
  for (const Audio& response : responses) {
    for (int output = 0; output < outputs_; ++output) {
      response.read(output, 0, taps);
      for (float& tap : taps) tap /= static_cast<float>(size_);
      fft.forward(taps, bins);
      split(bins, filters_.emplace_back(2 * bins.size()));
    }
  }
}

Audio Convolver::apply(const Audio& input) const {
  assert(input.channels >= inputs_);
  if (!gains_.empty()) return mix(input, gains_, outputs_);
  const int frames = input.frames();
  Audio result = Audio::silence(outputs_, frames);
  RealFft fft(size_);
  std::vector<float> block(size_), tail(size_);
  std::vector<Complex> bins(size_ / 2 + 1);
  std::vector<float> parts(2 * bins.size());
  std::vector<std::vector<float>> sums(outputs_, parts);

  for (int first = 0; first < frames; first += step_) {
    for (auto& sum : sums) std::ranges::fill(sum, 0.0f);
    for (int channel = 0; channel < inputs_; ++channel) {
      input.read(channel, first, std::span(block).first(step_));
      fft.forward(block, bins);
      split(bins, parts);
      for (int output = 0; output < outputs_; ++output) {
        add_products(parts.data(), filters_[channel * outputs_ + output].data(), bins.size(),
                     sums[output].data());
      }
    }
    const int count = std::min(size_, frames - first);
    for (int output = 0; output < outputs_; ++output) {
      join(sums[output], bins);
      fft.inverse(bins, tail);
      for (int i = 0; i < count; ++i) result.at(first + i, output) += tail[i];
    }
  }
  return result;
}

}  // namespace bearing
