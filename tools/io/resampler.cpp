#include "tools/io/resampler.h"

#include <soxr.h>

#include <algorithm>
#include <string>

#include "codec/base/error.h"

namespace bearing {
namespace {

void check(soxr_error_t error) {
  if (error != nullptr) throw Error(std::string("cannot resample: ") + error);
}

}  // namespace

Resampler::Resampler(int from_hz, int to_hz, int channels)
    : from_hz_(from_hz), to_hz_(to_hz), channels_(channels), soxr_(nullptr, soxr_delete) {
  if (from_hz == to_hz) return;
  soxr_error_t error = nullptr;
  const soxr_quality_spec_t quality = soxr_quality_spec(SOXR_HQ, 0);
  const soxr_runtime_spec_t one_thread = soxr_runtime_spec(1);
  soxr_.reset(soxr_create(from_hz, to_hz, channels, &error, nullptr, &quality, &one_thread));
  check(error);
}

// Appends to output_. Without an input count to report, soxr takes all of the input.
void Resampler::convert(std::span<const float> samples) {
  std::size_t frames = samples.size() / channels_;
  const std::size_t room =
      resampled_length(static_cast<std::int64_t>(frames), from_hz_, to_hz_) + 256;
  for (std::size_t made = room; made == room; frames = 0) {
    const std::size_t used = output_.size();
    output_.resize(used + room * channels_);
    check(soxr_process(soxr_.get(), samples.data(), frames, nullptr, &output_[used], room, &made));
    output_.resize(used + made * channels_);
  }
}

std::span<const float> Resampler::process(std::span<const float> samples) {
  frames_in_ += std::ssize(samples) / channels_;
  if (soxr_ && !samples.empty()) {
    output_.clear();
    convert(samples);
    samples = output_;
  }
  frames_out_ += std::ssize(samples) / channels_;
  return samples;
}

std::span<const float> Resampler::finish(std::optional<std::int64_t> total_frames) {
  const std::int64_t total = total_frames.value_or(resampled_length(frames_in_, from_hz_, to_hz_));
  const std::size_t missing = std::max<std::int64_t>(total - frames_out_, 0) * channels_;
  const std::vector<float> silence(std::size_t{256} * channels_);
  output_.clear();
  while (soxr_ && output_.size() < missing) convert(silence);
  output_.resize(missing);
  return output_;
}

std::vector<float> resample(std::span<const float> samples, int channels, int from_hz, int to_hz) {
  Resampler resampler(from_hz, to_hz, channels);
  const auto body = resampler.process(samples);
  std::vector<float> result(body.begin(), body.end());
  const auto rest = resampler.finish();
  result.insert(result.end(), rest.begin(), rest.end());
  return result;
}

}  // namespace bearing
