#include "tools/audio/convert/resampler.h"

#include <soxr.h>

#include <algorithm>
#include <numeric>
#include <string>

#include "codec/base/error.h"
#include "codec/dsp/extrapolation.h"

namespace bearing {
namespace {

// At the lower rate: more than the filter reaches to either side.
constexpr int kEdgeFrames = 256;

// A continuation is predicted from so many times its length.
constexpr std::size_t kKnownPerEdge = 4;

// soxr is given at most so many frames at once, which bounds the memory that it takes.
constexpr std::size_t kPieceFrames = 4096;

// Tiny pieces share one check of the memory.
constexpr std::size_t kFramesPerCheck = 256;

void check(soxr_error_t error) {
  if (error != nullptr) throw Error(std::string("cannot resample: ") + error);
}

}  // namespace

Resampler::Resampler(int from_hz, int to_hz, int channels)
    : from_hz_(from_hz),
      to_hz_(to_hz),
      channels_(channels),
      soxr_(nullptr, soxr_delete),
      edge_samples_(static_cast<std::size_t>(
                        resampled_length(kEdgeFrames, std::min(from_hz, to_hz), from_hz)) *
                    channels) {
  if (from_hz == to_hz) return;
  require_memory();
  soxr_error_t error = nullptr;
  const soxr_quality_spec_t quality = soxr_quality_spec(SOXR_HQ, 0);
  const soxr_runtime_spec_t one_thread = soxr_runtime_spec(1);
  soxr_.reset(soxr_create(from_hz, to_hz, channels, &error, nullptr, &quality, &one_thread));
  check(error);
}

// soxr crashes if an allocation fails. This throws std::bad_alloc first, unless there is room for
// several times what its filters and a piece need.
void Resampler::require_memory() {
  const auto piece_frames = kPieceFrames + resampled_length(kPieceFrames, from_hz_, to_hz_);
  const std::size_t channel_bytes = (256 << 10) + 4 * sizeof(float) * piece_frames;
  void* volatile room = ::operator new((2 << 20) + channel_bytes * channels_);
  ::operator delete(room);
  unchecked_frames_ = 0;
}

// Appends to output_. Without an input count to report, soxr takes all of the input.
void Resampler::convert_piece(std::span<const float> samples) {
  std::size_t frames = samples.size() / channels_;
  const std::size_t room =
      resampled_length(static_cast<std::int64_t>(frames), from_hz_, to_hz_) + 256;
  for (std::size_t made = room; made == room; frames = 0) {
    const std::size_t used = output_.size();
    output_.resize(used + room * channels_);
    unchecked_frames_ += frames;
    if (unchecked_frames_ >= kFramesPerCheck) require_memory();
    check(soxr_process(soxr_.get(), samples.data(), frames, nullptr, &output_[used], room, &made));
    output_.resize(used + made * channels_);
  }
}

void Resampler::convert(std::span<const float> samples) {
  while (!samples.empty()) {
    const std::size_t count = std::min(samples.size(), kPieceFrames * channels_);
    convert_piece(samples.first(count));
    samples = samples.subspan(count);
  }
  const std::size_t dropped = std::min(unwanted_samples_, output_.size());
  output_.erase(output_.begin(), output_.begin() + static_cast<std::ptrdiff_t>(dropped));
  unwanted_samples_ -= dropped;
}

// The lead-in lasts a whole number of frames at both rates, so that the timing stays exact.
void Resampler::start() {
  started_ = true;
  const std::size_t period =
      static_cast<std::size_t>(from_hz_ / std::gcd(from_hz_, to_hz_)) * channels_;
  const std::size_t lead = (edge_samples_ + period - 1) / period * period;
  unwanted_samples_ =
      resampled_length(static_cast<std::int64_t>(lead) / channels_, from_hz_, to_hz_) * channels_;
  std::vector<float> edge(edge_samples_);
  for (std::size_t left = lead - edge.size(); left > 0; left -= std::min(left, edge.size())) {
    convert(std::span(edge).first(std::min(left, edge.size())));
  }
  extrapolate_before(
      std::span(recent_).first(std::min(recent_.size(), kKnownPerEdge * edge_samples_)), channels_,
      edge);
  convert(edge);
  if (!recent_.empty()) convert(recent_);
}

// Keeps all of the input until the start, and then enough of it for the end.
void Resampler::remember(std::span<const float> samples) {
  const std::size_t known = kKnownPerEdge * edge_samples_;
  if (started_ && samples.size() >= known) {
    recent_.clear();
    samples = samples.last(known);
  } else if (started_ && recent_.size() > 2 * known) {
    recent_.erase(recent_.begin(), recent_.end() - static_cast<std::ptrdiff_t>(known));
  }
  recent_.insert(recent_.end(), samples.begin(), samples.end());
}

std::span<const float> Resampler::process(std::span<const float> samples) {
  frames_in_ += std::ssize(samples) / channels_;
  if (soxr_ && !samples.empty()) {
    output_.clear();
    remember(samples);
    if (started_) {
      convert(samples);
    } else if (recent_.size() >= kKnownPerEdge * edge_samples_) {
      start();
    }
    samples = output_;
  }
  frames_out_ += std::ssize(samples) / channels_;
  return samples;
}

std::span<const float> Resampler::finish(std::optional<std::int64_t> total_frames) {
  const std::int64_t total = total_frames.value_or(resampled_length(frames_in_, from_hz_, to_hz_));
  const std::size_t missing = std::max<std::int64_t>(total - frames_out_, 0) * channels_;
  output_.clear();
  if (soxr_ && frames_in_ > 0) {
    if (!started_) start();
    std::vector<float> edge(edge_samples_);
    extrapolate_after(
        std::span(recent_).last(std::min(recent_.size(), kKnownPerEdge * edge_samples_)), channels_,
        edge);
    convert(edge);
    std::ranges::fill(edge, 0.0f);
    while (output_.size() < missing) convert(edge);
  }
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
