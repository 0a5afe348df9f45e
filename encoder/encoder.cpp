#include "encoder/encoder.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "codec/base/denormals.h"
#include "codec/dsp/extrapolation.h"

namespace bearing {
namespace {

constexpr float kMaxSample = 64;
constexpr std::int64_t kNoEnd = std::numeric_limits<std::int64_t>::max();

// Returns how many samples it replaced.
int copy_sane(std::span<const float> in, float* out) {
  int bad = 0;
  for (std::size_t i = 0; i < in.size(); ++i) {
    const bool sane = std::abs(in[i]) <= kMaxSample;
    out[i] = sane ? in[i] : 0;
    bad += sane ? 0 : 1;
  }
  return bad;
}

}  // namespace

Encoder::Encoder(std::unique_ptr<InputModel> input, const EncoderSettings& settings, Sink sink,
                 const MixSource& mix)
    : analysis_(std::move(input)),
      channels_(analysis_.input().channels() + (mix.supplied ? 2 : 0)),
      rumble_(analysis_.input().channels(), channels_),
      plan_(plan_rate(analysis_.input().shape(), analysis_.input().framing(), settings)),
      config_(plan_.stream_config()),
      rate_(plan_),
      scene_(plan_),
      packets_(plan_),
      sink_(std::move(sink)),
      block_(static_cast<std::size_t>(config_.framing.block()) * channels_),
      overlaps_(settings.threads > 1),
      opus_tasks_(std::clamp(settings.threads - 1, 0, packets_.streams()),
                  [this](int stream) { packets_.encode_stream(stream, budget_); }) {
  if (settings.stereo) mix_.emplace(config_, mix);
}

void Encoder::write(std::span<const float> samples) {
  const FlushDenormals guard;
  while (!samples.empty()) {
    const std::size_t taken = std::min(samples.size(), block_.size() - filled_);
    bad_samples_ += copy_sane(samples.first(taken), &block_[filled_]);
    samples = samples.subspan(taken);
    filled_ += taken;
    if (filled_ < block_.size()) break;
    rumble_.process(block_);
    if (position_ == 0) start();
    encode_block(block_, kNoEnd, 0);
    last_block_.resize(block_.size());
    std::swap(block_, last_block_);
    filled_ = 0;
  }
}

void Encoder::finish(int length_correction) {
  const FlushDenormals guard;
  const Framing framing = config().framing;
  const std::int64_t end = position_ + static_cast<std::int64_t>(filled_) / channels_ +
                           framing.pre_skip() - config().lag();
  rumble_.process(std::span(block_).first(filled_));
  if (position_ == 0) start();

  // The last whole block, the rest of the input, its continuation, and silence.
  std::vector<float> tail = last_block_;
  tail.insert(tail.end(), block_.data(), block_.data() + filled_);
  const std::size_t known = tail.size();
  tail.resize(last_block_.size() + 2 * block_.size());
  extrapolate_after(
      std::span(tail).first(known).last(std::min(known, block_.size())), channels_,
      std::span(tail).subspan(known, static_cast<std::size_t>(framing.hop) * channels_));
  for (std::size_t at = last_block_.size(); position_ < end; at += block_.size()) {
    encode_block(std::span(tail).subspan(at, block_.size()), end, length_correction);
  }
}

void Encoder::start() {
  std::vector<float> lead_in(static_cast<std::size_t>(config().framing.hop) * channels_);
  extrapolate_before(std::span(block_).first(filled_), channels_, lead_in);
  analysis_.prime(scene_input(lead_in));
}

// Without a mix that is supplied.
std::span<const float> Encoder::scene_input(std::span<const float> samples) {
  const int wanted = analysis_.input().channels();
  if (wanted == channels_) return samples;
  without_mix_.assign(samples.begin(), samples.end());
  change_channels(without_mix_, channels_, wanted, 0);
  return without_mix_;
}

void Encoder::encode_block(std::span<const float> samples, std::int64_t end,
                           int length_correction) {
  position_ += config().framing.block();
  const bool last = position_ >= end;
  SceneBlock& input = analysis_.process(scene_input(samples));
  const auto mix = mix_ ? mix_->process(input, samples) : std::span<const float>{};
  const TransportBlock& block = scene_.process(input, rate_.outlook());
  deliver_packet();
  budget_ = rate_.allocate(block.demand, packets_.load(block, mix, last ? length_correction : 0));
  in_progress_ = {{}, std::min(position_, end), block.key, last};
  opus_tasks_.start(packets_.streams());
  if (last || !overlaps_) deliver_packet();
}

void Encoder::deliver_packet() {
  auto packet = std::exchange(in_progress_, std::nullopt);
  if (!packet) return;
  opus_tasks_.finish();
  const auto [bytes, without_mix] = packets_.finish();
  rate_.spent(without_mix);
  packet->bytes = bytes;
  packet->mix = packets_.mix();
  sink_(*packet);
}

}  // namespace bearing
