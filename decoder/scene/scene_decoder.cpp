#include "decoder/scene/scene_decoder.h"

#include <opus.h>

#include <algorithm>
#include <utility>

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
    : link_config_(config),
      config_(config),
      splitter_(config),
      metadata_(config),
      stream_samples_(2 * static_cast<std::size_t>(config.framing.block())),
      upmixer_(config) {
  const StreamConfig widest = config.widest();
  transport_.reserve(static_cast<std::size_t>(config.framing.block()) * widest.channels());
  transport_.resize(static_cast<std::size_t>(config.framing.block()) * config.channels());
  for (int index = 0; index < widest.streams(); ++index) {
    OpusDecoder* opus = opus_decoder_create(kSampleRate, widest.stream(index).count, nullptr);
    if (opus == nullptr) throw_out_of_memory();
    streams_.push_back({{opus, {}}});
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
  upmixer_.push(metadata_.config(), parameters_, transport_);
}

void SceneDecoder::widen(int slots) noexcept {
  const int before = config_.channels(), tail = before - config_.slots;
  config_.slots = slots;
  change_channels(transport_, before, config_.channels(), tail);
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
  if (metadata_.config().slots > config_.slots) widen(metadata_.config().slots);
  for (int index = 0; index < config_.streams(); ++index) {
    if (const Status audio = decode_stream(index); status == Status::ok) status = audio;
  }
  push();
  return status;
}

void SceneDecoder::conceal() noexcept {
  const FlushDenormals guard;
  metadata_.reset();
  hold_parameters();
  for (int index = 0; index < config_.streams(); ++index) conceal_stream(index);
  push();
}

void SceneDecoder::reset() noexcept {
  metadata_ = MetadataReader(link_config_);
  guess_parameters();
  boost_ = 0;
  for (int index = 0; index < config_.streams(); ++index) silence_stream(index);
  upmixer_.reset();
}

Status SceneDecoder::decode_stream(int index) noexcept {
  if (index >= std::min(splitter_.stream_count(), metadata_.config().streams())) {
    flush_stream(index);
  } else if (splitter_.is_empty(index)) {
    silence_stream(index);
  } else if (!run_opus(index, splitter_.plain_packet(index))) {
    conceal_stream(index);
    return Status::bad_audio;
  }
  return Status::ok;
}

// With no packet, Opus conceals a loss.
bool SceneDecoder::run_opus(int index, Bytes packet) noexcept {
  const int block = config_.framing.block();
  if (opus_decode_float(streams_[index].opus.get(), packet.data(),
                        static_cast<opus_int32>(packet.size()), stream_samples_.data(), block,
                        0) != block) {
    return false;
  }
  streams_[index].state = Stream::sounding;
  store(index);
  return true;
}

void SceneDecoder::conceal_stream(int index) noexcept {
  if (streams_[index].state != Stream::sounding || !run_opus(index, {})) silence_stream(index);
}

// A stream that is left out fades over Opus's overlap, so that a change of rate does not click.
void SceneDecoder::flush_stream(int index) noexcept {
  const Bytes toc = empty_packet(config_.framing, config_.stream(index).count);
  const std::array<uint8_t, 5> silence = {toc[0], 0xff, 0xfe, 0xff, 0xfe};
  const size_t size = config_.framing == Framing::standard() ? 5 : 3;
  Stream& stream = streams_[index];
  if (stream.state != Stream::sounding || !run_opus(index, Bytes(silence).first(size))) {
    return silence_stream(index);
  }
  opus_decoder_ctl(stream.opus.get(), OPUS_RESET_STATE);
  stream.state = Stream::flushed;
}

void SceneDecoder::silence_stream(int index) noexcept {
  if (std::exchange(streams_[index].state, Stream::idle) == Stream::idle) return;
  opus_decoder_ctl(streams_[index].opus.get(), OPUS_RESET_STATE);
  std::ranges::fill(stream_samples_, 0.0f);
  store(index);
}

void SceneDecoder::store(int index) noexcept {
  const int width = config_.channels();
  const auto [first, count] = config_.stream(index);
  for (int channel = 0; channel < count; ++channel) {
    const float* in = &stream_samples_[channel];
    float* out = &transport_[first + channel];
    for (std::ptrdiff_t i = 0; i < config_.framing.block(); ++i) {
      out[i * width] = bounded(in[i * count]);
    }
  }
}

void SceneDecoder::Stream::Destroy::operator()(OpusDecoder* decoder) const noexcept {
  opus_decoder_destroy(decoder);
}

}  // namespace bearing
