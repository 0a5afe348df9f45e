#include "decoder/scene/scene_decoder.h"

#include <opus.h>

#include <algorithm>

#include "codec/base/denormals.h"
#include "codec/format/grid.h"
#include "codec/format/transport.h"

namespace bearing {
namespace {

// No input that an encoder accepts comes near this, but a crafted CELT frame can reach infinity.
constexpr float kMaxTransportSample = 1024;

float bounded(float sample) { return std::abs(sample) <= kMaxTransportSample ? sample : 0; }

}  // namespace

SceneDecoder::SceneDecoder(const StreamConfig& config)
    : config_(config),
      splitter_(config),
      metadata_(config),
      stream_samples_(2 * static_cast<std::size_t>(config.framing.block())),
      transport_(static_cast<std::size_t>(config.framing.block()) * config.channels()),
      upmixer_(config) {
  for (int index = 0; index < config.streams(); ++index) {
    const auto [first_channel, channels] = config.stream(index);
    OpusDecoder* opus = opus_decoder_create(kSampleRate, channels, nullptr);
    if (opus == nullptr) throw_out_of_memory();
    streams_.push_back({{opus, {}}, first_channel, channels});
  }
  guess_parameters();
}

// Until the first key packet, a stereo pair is played as what it is, and otherwise the first slot
// from the front. Taken as the omni, a beam would come out too loud by a factor of order + 1.
void SceneDecoder::guess_parameters() noexcept {
  const SlotList front = {1, {{{nearest_beam({1, 0, 0})}}}};
  parameters_.bands.fill({config_.stereo ? anchor_slots(2) : front});
  parameters_.signatures.count = 0;
  parameters_.ceilings = {};
}

// A stale ceiling would mute a new note, and a change of pattern must not be made twice.
void SceneDecoder::hold_parameters() noexcept {
  parameters_.ceilings = {};
  for (int index = 0; index < parameters_.signatures.count; ++index) {
    Signature& held = parameters_.signatures[index];
    held = {.from = index, .first = held.first, .last = held.last, .depth = held.depth};
  }
}

void SceneDecoder::push() noexcept {
  const std::span samples(transport_);
  const int late = kOpusDelay * config_.channels();
  apply_boost(config_, -boost_, -boost_, samples.first(late));
  apply_boost(config_, -boost_, -metadata_.boost(), samples.subspan(late));
  boost_ = metadata_.boost();
  upmixer_.push(parameters_, transport_);
}

Status SceneDecoder::decode(Bytes packet) noexcept {
  const FlushDenormals guard;
  const Status framing = splitter_.split(packet);
  if (framing != Status::ok && framing != Status::no_metadata) {
    conceal();
    return framing;
  }
  Status status = metadata_.read(splitter_.metadata());
  if (status == Status::ok) {
    parameters_ = metadata_.parameters();
  } else {
    hold_parameters();
  }
  for (int index = 0; index < std::ssize(streams_); ++index) {
    if (const Status audio = decode_stream(index); status == Status::ok) status = audio;
  }
  push();
  return status;
}

void SceneDecoder::conceal() noexcept {
  const FlushDenormals guard;
  metadata_.reset();
  hold_parameters();
  for (Stream& stream : streams_) conceal_stream(stream);
  push();
}

void SceneDecoder::reset() noexcept {
  metadata_.reset();
  guess_parameters();
  boost_ = 0;
  for (Stream& stream : streams_) silence_stream(stream);
  upmixer_.reset();
}

Status SceneDecoder::decode_stream(int index) noexcept {
  Stream& stream = streams_[index];
  if (splitter_.is_empty(index)) {
    silence_stream(stream);
    return Status::ok;
  }
  const Bytes packet = splitter_.plain_packet(index);
  const int block = config_.framing.block();
  if (opus_decode_float(stream.opus.get(), packet.data(), static_cast<opus_int32>(packet.size()),
                        stream_samples_.data(), block, 0) != block) {
    conceal_stream(stream);
    return Status::bad_audio;
  }
  stream.idle = false;
  store(stream);
  return Status::ok;
}

void SceneDecoder::conceal_stream(Stream& stream) noexcept {
  if (stream.idle) return;
  const int block = config_.framing.block();
  if (opus_decode_float(stream.opus.get(), nullptr, 0, stream_samples_.data(), block, 0) != block) {
    return silence_stream(stream);
  }
  store(stream);
}

void SceneDecoder::silence_stream(Stream& stream) noexcept {
  if (stream.idle) return;
  stream.idle = true;
  opus_decoder_ctl(stream.opus.get(), OPUS_RESET_STATE);
  std::ranges::fill(stream_samples_, 0.0f);
  store(stream);
}

void SceneDecoder::store(const Stream& stream) noexcept {
  const int width = config_.channels();
  for (int channel = 0; channel < stream.channels; ++channel) {
    const float* in = &stream_samples_[channel];
    float* out = &transport_[stream.first_channel + channel];
    for (std::ptrdiff_t i = 0; i < config_.framing.block(); ++i) {
      out[i * width] = bounded(in[i * stream.channels]);
    }
  }
}

void SceneDecoder::Stream::Destroy::operator()(OpusDecoder* decoder) const noexcept {
  opus_decoder_destroy(decoder);
}

}  // namespace bearing
